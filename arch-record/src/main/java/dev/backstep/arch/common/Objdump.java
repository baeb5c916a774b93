package dev.backstep.arch.common;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Takes an instruction's text from the installed binutils, and shows its bytes where there are none. Its length and
 * flow always come from our own decoder. One run of objdump covers the code that follows too.
 */
public final class Objdump implements Disassembler {
    private static final int BATCH_BYTES = 4096;
    private static final int MAX_CACHED = 100_000;
    /** Address, bytes and text. */
    private static final Pattern LINE = Pattern.compile("^ *([0-9a-f]+):\t([0-9a-f ]+)\t(.*)$", Pattern.MULTILINE);

    private record Key(long address, String bytes) {}

    private final Architecture architecture;
    private final String machine;
    private final List<String> programs;
    private final Map<Key, String> texts = new HashMap<>();

    /** {@code machine} is binutils' name for the architecture. */
    public Objdump(Architecture architecture, String machine) {
        this(architecture, machine, List.of(architecture.name() + "-linux-gnu-objdump", "objdump"));
    }

    Objdump(Architecture architecture, String machine, List<String> programs) {
        this.architecture = architecture;
        this.machine = machine;
        this.programs = new ArrayList<>(programs);
    }

    @Override
    public synchronized Line decode(byte[] code, int offset, long address, LongFunction<String> labels) {
        if (offset >= code.length) {
            return new Line(1, "(bad)", Flow.NEXT, OptionalLong.empty());
        }
        Decoder.Decoded decoded = architecture.decoder().decode(code, offset, Decoder.State.NONE);
        Recipe recipe = decoded.recipe();
        if (recipe.length() > code.length - offset) {
            return new Line(code.length - offset, "(bad)", Flow.NEXT, OptionalLong.empty());
        }
        Key key = new Key(address, HexFormat.of().formatHex(recipe.code()));
        if (!texts.containsKey(key)) {
            learn(Arrays.copyOfRange(code, offset, Math.min(code.length, offset + BATCH_BYTES)), address);
        }
        String text = texts.computeIfAbsent(
                key,
                unused -> ".byte " + HexFormat.ofDelimiter(",").withPrefix("0x").formatHex(recipe.code()));
        Flow flow = recipe.flow();
        if (flow != Flow.BRANCH && flow != Flow.JUMP && flow != Flow.CALL) {
            return new Line(recipe.length(), text, flow, OptionalLong.empty());
        }
        long target = address + decoded.operand();
        String labelled = text.replaceFirst(
                "0x" + Long.toHexString(target) + "\\b",
                Matcher.quoteReplacement(Disassembler.address(target, labels)));
        return new Line(recipe.length(), labelled, flow, OptionalLong.of(target));
    }

    private void learn(byte[] code, long address) {
        if (texts.size() > MAX_CACHED) {
            texts.clear();
        }
        String listing = "";
        while (listing.isEmpty() && !programs.isEmpty()) {
            listing = run(programs.get(0), code, address);
            if (listing.isEmpty()) {
                programs.remove(0);
            }
        }
        for (Matcher line = LINE.matcher(listing); line.find(); ) {
            long at = Long.parseUnsignedLong(line.group(1), 16);
            int from = (int) (at - address);
            int to = from + line.group(2).replace(" ", "").length() / 2;
            if (from >= 0 && to <= code.length) {
                // An address after a hash is a guess from earlier instructions.
                String text = line.group(3)
                        .replaceFirst(" # 0x.*", "")
                        .strip()
                        .replaceFirst("\t", " ".repeat(padding(line.group(3))));
                texts.put(new Key(at, HexFormat.of().formatHex(code, from, to)), text.replace('\t', ' '));
            }
        }
    }

    /** Operands start in the eighth column, as they do on x86. */
    private static int padding(String text) {
        return Math.max(1, 7 - text.indexOf('\t'));
    }

    /** Empty if the program is missing, or does not know the architecture. */
    private String run(String program, byte[] code, long address) {
        try {
            Path file = Files.write(Files.createTempFile("backstep", ".bin"), code);
            try {
                String order = architecture.byteOrder().equals(ByteOrder.BIG_ENDIAN) ? "-EB" : "-EL";
                String origin = "--adjust-vma=0x" + Long.toHexString(address);
                Process process = new ProcessBuilder(
                                program, "-Dzw", "-b", "binary", "-m", machine, order, origin, file.toString())
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start();
                String listing = new String(process.getInputStream().readAllBytes(), US_ASCII);
                return process.onExit().join().exitValue() == 0 ? listing : "";
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            return "";
        }
    }
}
