package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.architectures.Toolchain;
import dev.backstep.tests.support.Fixture;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The same data reads the same on big-endian and 32-bit machines, but for what their ABIs make differ. */
class OtherArchitecturesTest {
    @ParameterizedTest
    @CsvSource({
        "S390X, 1, 200, 8, 16, 0xfffffffffffffffe",
        "I386, 4, -56, 4, 12, 0xfffffffe",
        "AARCH64, 4, 200, 8, 16, 0xfffffffffffffffe",
        "RISCV64, 4, 200, 8, 16, 0xfffffffffffffffe"
    })
    void valuesFollowTheAbi(Toolchain tools, int firstByte, int plain, int word, int longDouble, String minusTwo) {
        Fixture program = Fixture.compileWith(
                tools.tool("gcc"), "values/portable.c", "-O1", "-static", "-nostdlib", "-fno-pie", "-Wl,--no-relax");
        Map<String, String> expected = new LinkedHashMap<>();
        expected.put("info args", "a = -300\nb = -4 '\\374'");
        expected.put("print bits", "{low = 5, middle = -7, wide = 78187493530, flag = true}");
        expected.put("print bits.middle * bits.low", "-35");
        expected.put("print +order.bytes[0]", "" + firstByte);
        expected.put("print level", "LOW");
        expected.put("print +plain", "" + plain);
        expected.put("print plain == (char)200", "1");
        expected.put("print pointer[1]", "101 'e'");
        expected.put("print/x word", minusTwo);
        expected.put("print/x (char *)word", minusTwo);
        expected.put("print big + word", "-5000000002");
        expected.put("print single", "0.100000001");
        expected.put("print real * extended", "3.125");
        expected.put("print shorts", "{1, -2, 3}");
        expected.put("print &shorts[0] - &shorts[2]", "-2");
        expected.put("print sizeof(void *) * 100 + sizeof(long double)", "" + (word * 100 + longDouble));
        expected.put("print sizeof(long double) == sizeof extended", "1");
        expected.put("print {1, 2}[1] + L'a'", "99");
        // s390x returns a struct through a pointer that it does not hand back.
        expected.put(
                "finish", "Value returned is " + (tools == Toolchain.S390X ? "<unavailable>" : "{a = -300, b = -4}"));
        expected.put("advance narrow", "");
        expected.put("fin", "Value returned is -9");
        expected.put("advance fraction", "");
        expected.put("finis", "Value returned is 1.5");
        List<String> commands = List.copyOf(expected.keySet());

        List<String> answers = Transcript.ofReplay(program, program.at("@look"), commands);

        for (int i = 0; i < commands.size(); i++) {
            String wanted = expected.get(commands.get(i));
            if (commands.get(i).startsWith("fin")) {
                assertThat(answers.get(i)).endsWith(wanted);
            } else if (!wanted.isEmpty()) {
                assertThat(answers.get(i)).as(commands.get(i)).isEqualTo(wanted);
            }
        }
    }
}
