package dev.backstep.tests.architectures;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Works out frames from the code of a static program, libc included, and compares them with its unwind tables. */
class FrameAnalysisTest {
    private static final int MAX_FUNCTION_BYTES = 600;
    /** A function's range, or a row with its address and the register and offset of its frame address. */
    private static final Pattern ROW =
            Pattern.compile("FDE .* pc=(\\w+)\\.\\.(\\w+)|^(\\p{XDigit}{8,16}) (\\w+)\\+(\\d+) ", Pattern.MULTILINE);

    @ParameterizedTest
    @EnumSource
    void frameAddressesAreThoseOfTheUnwindTables(Toolchain toolchain) throws IOException {
        Architecture architecture = toolchain.architecture();
        Fixture fixture = toolchain.compile("scenario.c");
        Path text = Scratch.path("text");
        Run.of(toolchain.tool("objcopy"), "-O", "binary", "-j", ".text", fixture.binary(), text)
                .run()
                .succeeded();
        byte[] code = Files.readAllBytes(text);
        Matcher section = Pattern.compile("\\.text +PROGBITS +(\\w+)").matcher(readelf(toolchain, "-SW", fixture));
        assertTrue(section.find());
        long origin = Long.parseLong(section.group(1), 16);

        List<String> wrong = new ArrayList<>();
        int rows = 0;
        int answered = 0;
        int right = 0;
        byte[] function = null;
        long entry = 0;
        for (Matcher row = ROW.matcher(readelf(toolchain, "-wF", fixture)); row.find(); ) {
            if (row.group(1) != null) {
                entry = Long.parseLong(row.group(1), 16);
                long end = Long.parseLong(row.group(2), 16);
                boolean usable = entry >= origin && end <= origin + code.length && end - entry <= MAX_FUNCTION_BYTES;
                function = usable ? Arrays.copyOfRange(code, (int) (entry - origin), (int) (end - origin)) : null;
                continue;
            }
            long offset = Long.parseLong(row.group(3), 16) - entry;
            long distance = Long.parseLong(row.group(5));
            if (offset == 0
                    && distance != architecture.convention().frameAtEntry().offset()) {
                // The cold part of some function, which does not start at an entry.
                function = null;
            }
            if (function == null || offset < 0 || offset >= function.length) {
                continue;
            }
            rows++;
            Register base = architecture.registers().get(row.group(4));
            Optional<FrameRule> rule = architecture.convention().analyseFrame(function, (int) offset);
            answered += rule.isPresent() ? 1 : 0;
            // A frame pointer and the stack pointer may both do.
            rule = rule.filter(found -> found.base() == base);
            if (rule.isPresent() && rule.get().offset() == distance) {
                right++;
            } else if (rule.isPresent()) {
                wrong.add(row.group() + "but " + rule.get().offset());
            }
        }
        String tally =
                "of " + rows + " rows, " + answered + " have a rule, " + right + " agree, and these do not: " + wrong;
        assertTrue(rows > 500 && answered > rows * 0.9 && right > rows / 4 && wrong.size() <= rows / 100, tally);
    }

    private static String readelf(Toolchain toolchain, String option, Fixture fixture) {
        return Run.of(toolchain.tool("readelf"), option, fixture.binary())
                .run()
                .succeeded()
                .out();
    }
}
