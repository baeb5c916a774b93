package dev.backstep.tests.architectures;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Goes through the code of each architecture's dynamic loader beside objdump. */
class DisassemblyTest {
    private static final Pattern LINE = Pattern.compile("^ *([0-9a-f]+):\t([0-9a-f ]+)\t(.*)$", Pattern.MULTILINE);
    private static final Pattern DATA_OR_PADDING = Pattern.compile("^\\.|^udf|cs nopw|%eiz");
    private static final Map<Toolchain, String> LOADERS = Map.of(
            Toolchain.X86_64,
            "ld-linux-x86-64.so.2",
            Toolchain.I386,
            "ld-linux.so.2",
            Toolchain.AARCH64,
            "ld-linux-aarch64.so.1",
            Toolchain.RISCV64,
            "ld-linux-riscv64-lp64d.so.1",
            Toolchain.S390X,
            "ld64.so.1");

    @ParameterizedTest
    @EnumSource
    void lengthsTargetsAndTextsAreThoseOfBinutils(Toolchain toolchain) throws IOException {
        Architecture architecture = toolchain.architecture();
        Path text = Scratch.path("text");
        Run.of(
                        toolchain.tool("objcopy"),
                        "-O",
                        "binary",
                        "-j",
                        ".text",
                        toolchain.library(LOADERS.get(toolchain)),
                        text)
                .run()
                .succeeded();
        byte[] code = Files.readAllBytes(text);
        String listing = Run.of(
                        toolchain.tool("objdump"),
                        "-Dzw",
                        "-b",
                        "binary",
                        "-m",
                        architecture.registers().gdbName(),
                        "--adjust-vma=0x100000",
                        text)
                .run()
                .succeeded()
                .out();
        Decoder decoder = architecture.decoder();
        Map<String, String> differences = new TreeMap<>();
        int count = 0;
        for (Matcher line = LINE.matcher(listing); line.find(); count++) {
            int address = Integer.parseInt(line.group(1), 16);
            String expected = line.group(3)
                    .replaceFirst(toolchain == Toolchain.RISCV64 ? " # .*" : "$", "")
                    .replaceAll("\\s+", " ")
                    .strip();
            if (DATA_OR_PADDING.matcher(expected).find()) {
                continue;
            }
            Disassembler.Line ours =
                    architecture.disassembler().decode(code, address - 0x100000, address, unused -> "");
            Decoder.Decoded decoded = decoder.decode(code, address - 0x100000, Decoder.State.NONE);
            assertEquals(
                    decoded.recipe(), RecipeCodec.decode(RecipeCodec.encode(decoded.recipe()), architecture), expected);
            assertEquals(line.group(2).replace(" ", "").length() / 2, ours.length(), expected);
            ours.target().ifPresent(target -> assertTrue(expected.contains("0x" + Long.toHexString(target)), expected));
            if (!expected.equals(ours.text().replaceAll("\\s+", " "))) {
                differences.putIfAbsent(expected.split(" ", 2)[0], expected + " | " + ours.text());
            }
            if (decoded.handling() == Decoder.Handling.UNKNOWN_WRITES) {
                differences.putIfAbsent(expected.split(" ", 2)[0], expected + " has unknown writes");
            }
        }
        assertEquals("", String.join("\n", differences.values()));
        assertTrue(count > 10_000, count + " instructions");
    }
}
