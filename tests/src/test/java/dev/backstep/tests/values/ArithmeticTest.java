package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Random expressions are computed by a compiled program, and then evaluated on its journal. */
class ArithmeticTest {
    private static final int EXPRESSIONS = 600;
    private static final List<String> INTEGERS = List.of(
            "_Bool",
            "char",
            "signed char",
            "unsigned char",
            "short",
            "unsigned short",
            "int",
            "unsigned",
            "long",
            "unsigned long",
            "long long",
            "unsigned long long",
            "__int128",
            "unsigned __int128");
    private static final List<String> REALS = List.of("float", "double", "long double", "__float128");
    private static final List<String> COMPARISONS = List.of("<", ">", "<=", ">=", "==", "!=", "&&", "||");

    private final Random random = new Random(20261221);

    @Test
    void resultsHaveTheCompilersTypeAndValue() {
        StringBuilder program = new StringBuilder("struct { unsigned u : 7; int s : 9; } bits = {100, -200};\n");
        for (int i = 0; i < 2 * INTEGERS.size(); i++) {
            long value = random.nextLong() >> random.nextInt(64);
            program.append("%s i%d = %dL;%n".formatted(INTEGERS.get(i / 2), i, value));
        }
        for (int i = 0; i < 2 * REALS.size(); i++) {
            program.append("%s r%d = %s;%n".formatted(REALS.get(i / 2), i, realLiteral()));
        }
        StringBuilder body = new StringBuilder();
        List<String> commands = new ArrayList<>();
        for (int i = 0; i < EXPRESSIONS; i++) {
            String expression = "+" + (i % 3 == 0 ? real(3) : integer(3));
            program.append("__typeof__(%s) result%d;%n".formatted(expression, i));
            body.append("result%d = %s;%n".formatted(i, expression));
            commands.addAll(List.of("print " + expression, "print result" + i));
            commands.addAll(List.of("print sizeof(" + expression + ")", "print sizeof result" + i));
        }
        Path source =
                Scratch.file("sums.c", program + "void done(void) {}\nint main(void) {\n" + body + "done();\n}\n");
        Path binary = source.resolveSibling("sums");
        Run.of("gcc", "-g", "-w", "-fwrapv", "-o", binary, source).run().succeeded();

        List<String> answers = Transcript.ofReplay(new Fixture(source, binary), "done", commands);

        for (int i = 0; i < commands.size(); i += 2) {
            assertThat(answers.get(i)).as(commands.get(i)).matches("-?[0-9i].*").isEqualTo(answers.get(i + 1));
        }
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private String realLiteral() {
        return (random.nextInt(2000) - 1000) + "." + (1 + random.nextInt(999)) + "e" + (random.nextInt(9) - 4)
                + pick(List.of("", "f", "L"));
    }

    /** Divisors are positive and shifts are short, so that C defines every result. */
    private String integer(int depth) {
        if (depth == 0) {
            return switch (random.nextInt(6)) {
                case 0 ->
                    "0x" + Long.toHexString(random.nextLong() >>> random.nextInt(64))
                            + pick(List.of("", "u", "l", "ull"));
                case 1 -> (random.nextLong() >>> (1 + random.nextInt(63))) + pick(List.of("", "u", "ll"));
                case 2 -> pick(List.of("bits.u", "bits.s"));
                default -> "i" + random.nextInt(2 * INTEGERS.size());
            };
        }
        String left = integer(depth - 1);
        String right = integer(random.nextInt(depth));
        String text = switch (random.nextInt(9)) {
            case 0 -> pick(List.of("-", "~", "!")) + left;
            case 1 -> "(" + pick(INTEGERS) + ")" + left;
            case 2 -> left + pick(List.of(" / ", " % ")) + "(" + right + " & 0xfff | 1)";
            case 3 -> left + pick(List.of(" << ", " >> ")) + random.nextInt(31);
            case 4 -> left + " " + pick(COMPARISONS) + " " + (random.nextBoolean() ? right : real(1));
            case 5 -> integer(0) + " % 2 ? " + left + " : " + right;
            default -> left + operator() + right + operator() + integer(0);
        };
        return "(" + text + ")";
    }

    private String operator() {
        return pick(List.of(" + ", " - ", " * ", " & ", " | ", " ^ "));
    }

    private String real(int depth) {
        if (depth == 0) {
            return random.nextBoolean() ? "(" + realLiteral() + ")" : "r" + random.nextInt(2 * REALS.size());
        }
        String left = real(depth - 1);
        String text = switch (random.nextInt(5)) {
            case 0 -> "(" + pick(REALS) + ")" + left;
            case 1 -> left + pick(List.of(" + ", " - ")) + integer(0);
            default -> left + pick(List.of(" + ", " - ", " * ", " / ")) + real(0);
        };
        return "(" + text + ")";
    }
}
