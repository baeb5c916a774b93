package dev.backstep.recorder.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A stub's target description: its architecture, and its registers in the order of their numbers. It is scanned for
 * tags, as GDB is lenient too: QEMU's is not well-formed XML.
 */
record Description(Platform platform, Set<String> features, List<Entry> registers) {
    private static final int MAX_FILES = 64;
    private static final int MAX_REGISTER_BITS = 1 << 20;
    private static final Pattern TAG = Pattern.compile("<(reg|xi:include|architecture)\\b([^>]*)>([^<]*)");

    /** One register. */
    record Entry(int number, String name, int bytes) {}

    /** Reads {@code target.xml} and what it includes. */
    static Description read(Function<String, byte[]> files) {
        Scan scan = new Scan(files);
        scan.file("target.xml");
        if (scan.architecture.isEmpty()) {
            throw new StubException("the stub does not say what its architecture is");
        }
        Set<String> features = new HashSet<>();
        for (Entry entry : scan.registers) {
            if (entry.name.equals("ymm0h") || entry.name.equals("zmm0h")) {
                features.add(entry.name.equals("ymm0h") ? "avx" : "avx512");
            }
        }
        scan.registers.sort(Comparator.comparingInt(Entry::number));
        return new Description(Platform.ofGdbName(scan.architecture), features, scan.registers);
    }

    private static final class Scan {
        private final Function<String, byte[]> files;
        private final List<Entry> registers = new ArrayList<>();
        private String architecture = "";
        private int nextNumber;
        private int fileCount;

        Scan(Function<String, byte[]> files) {
            this.files = files;
        }

        void file(String name) {
            if (++fileCount > MAX_FILES) {
                throw new StubException("the stub's target description has more than " + MAX_FILES + " files");
            }
            String text = new String(files.apply(name), ISO_8859_1).replaceAll("(?s)<!--.*?(-->|$)", "");
            for (Matcher tag = TAG.matcher(text); tag.find(); ) {
                switch (tag.group(1)) {
                    case "architecture" -> architecture = tag.group(3).strip();
                    case "reg" -> register(tag.group(2));
                    default -> file(attribute(tag.group(2), "href", ""));
                }
            }
        }

        private void register(String attributes) {
            String number = attribute(attributes, "regnum", Integer.toString(nextNumber));
            String bits = attribute(attributes, "bitsize", "");
            if (!number.matches("[0-9]{1,8}")
                    || !bits.matches("[0-9]{1,8}")
                    || Integer.parseInt(bits) > MAX_REGISTER_BITS) {
                throw new StubException("the stub's target description has a bad register");
            }
            nextNumber = Integer.parseInt(number) + 1;
            registers.add(new Entry(nextNumber - 1, attribute(attributes, "name", ""), Integer.parseInt(bits) / 8));
        }

        private static String attribute(String attributes, String name, String otherwise) {
            Matcher value = Pattern.compile("\\b" + name + "=[\"']([^\"']*)").matcher(attributes);
            return value.find() ? value.group(1) : otherwise;
        }
    }
}
