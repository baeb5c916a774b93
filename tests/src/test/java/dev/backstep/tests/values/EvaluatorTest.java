package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Children;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.MemoryRange;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.TypePrinter;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.ValuePrinter;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The evaluator as other code calls it, and under damaged input. */
class EvaluatorTest {
    private static final Pattern WORD = Pattern.compile("\\w+|->|::|<<|&&|==|\\S");
    private static final List<String> EXTRAS = List.of(
            "0",
            "-1",
            "0x7fffffffffffffff",
            "18446744073709551616",
            "1e9999",
            "1e-9999L",
            "@",
            "@entry",
            "'",
            "\"",
            "\\",
            "$",
            "$$9",
            "$xmm0",
            "$st0",
            "$eflags",
            "(",
            ")",
            "[",
            "]",
            "{",
            "}",
            "<",
            ">",
            ">>",
            "::",
            "~",
            "?",
            ":",
            ".*",
            "=",
            "++",
            "sizeof",
            "const",
            "unsigned",
            "void",
            "(char[4000000000])",
            "(void)",
            "(long double)",
            ".size()",
            ".0",
            "\u0000",
            "\ud800",
            "é");

    private static OpenJournal stoppedIn(Fixture program) {
        OpenJournal open = OpenJournal.open(program.record().journal(), Backstep.FOLDERS, warning -> {});
        Session session = new Session(open.debugger(), text -> {}, text -> {});
        session.run("break " + program.at("@inspect"));
        session.run("continue");
        return open;
    }

    private static Fixture c() {
        return Fixture.compileWith("gcc", "values/data.c", "-gdwarf-5", "-pie", "-fPIE");
    }

    private static Fixture cpp() {
        return Fixture.compileWith("g++", "values/classes.cc", "-gdwarf-5", "-std=c++17");
    }

    @Test
    void anEvaluationTellsWhatMemoryItUsed() {
        try (OpenJournal open = stoppedIn(c())) {
            Debugger debugger = open.debugger();
            List<MemoryRange> reads = new ArrayList<>();

            Expression.parse("counting[first.next->key] + sizeof(*list)", debugger.context(), debugger.workspace())
                    .evaluate(debugger.context().noting(reads));

            assertThat(reads)
                    .containsExactly(
                            new MemoryRange(debugger.evaluate("&first.next").asLong(), 8),
                            new MemoryRange(debugger.evaluate("&last.key").asLong(), 4),
                            new MemoryRange(debugger.evaluate("&counting[2]").asLong(), 4));
        }
    }

    @Test
    void childrenComeInPages() {
        try (OpenJournal open = stoppedIn(cpp())) {
            Debugger debugger = open.debugger();

            assertThat(page(debugger, "by_number", 3, 9)).containsExactly("[4] \"four\"", "[5] \"five\"");
            assertThat(page(debugger, "many", 249, 5)).containsExactly("[249] 6");
            assertThat(page(debugger, "ordered", 1, 1)).containsExactly("[1] 20");
            assertThat(page(debugger, "this", 1, 2)).containsExactly("<geometry::Coloured> {colour = 255}", "width 4");
            assertThat(page(debugger, "(Top *)0", 0, 5)).isEmpty();
            assertThat(Children.count(debugger.context(), debugger.evaluate("queue")))
                    .isEqualTo(71);
        }
    }

    private static List<String> page(Debugger debugger, String expression, long start, int count) {
        ValuePrinter printer = new ValuePrinter(debugger.context(), PrintOptions.DEFAULT);
        return Children.page(debugger.context(), debugger.evaluate(expression), start, count).stream()
                .map(child -> child.name() + " " + printer.printNested(child.value()))
                .toList();
    }

    @Test
    @Timeout(300)
    void damagedExpressionsGetAMessage() throws IOException {
        mutate(c(), "data", 1, 3_000);
        mutate(cpp(), "classes", 2, 1_500);
    }

    @Test
    @Tag("soak")
    void manyDamagedExpressionsGetAMessage() throws IOException {
        mutate(c(), "data", 3, 60_000);
        mutate(cpp(), "classes", 4, 40_000);
    }

    private static void mutate(Fixture program, String corpus, long seed, int count) throws IOException {
        List<List<String>> originals = Files.readAllLines(Fixture.path("values/" + corpus + ".commands")).stream()
                .filter(line -> line.matches("(print|whatis|ptype) .*"))
                .map(line -> WORD.matcher(line.substring(line.indexOf(' ')))
                        .results()
                        .map(MatchResult::group)
                        .toList())
                .toList();
        Random random = new Random(seed);
        List<String> faults = new ArrayList<>();
        int evaluated = 0;
        try (OpenJournal open = stoppedIn(program)) {
            for (int i = 0; i < count && faults.size() < 10; i++) {
                String text = mutant(originals, random);
                try {
                    use(open.debugger(), text, random);
                    evaluated++;
                } catch (ValueException | UnmappedException refusal) {
                    assertThat(refusal.getMessage()).as(text).isNotBlank();
                } catch (RuntimeException | StackOverflowError fault) {
                    faults.add(text + ": " + fault + " at "
                            + List.of(fault.getStackTrace()).subList(0, 4));
                }
            }
        }
        assertThat(faults).isEmpty();
        assertThat(evaluated).isGreaterThan(count / 20);
    }

    private static String mutant(List<List<String>> originals, Random random) {
        List<String> words = new ArrayList<>(originals.get(random.nextInt(originals.size())));
        for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
            List<String> other = originals.get(random.nextInt(originals.size()));
            int at = random.nextInt(words.size());
            switch (random.nextInt(6)) {
                case 0 -> words.set(at, other.get(random.nextInt(other.size())));
                case 1 -> words.set(at, EXTRAS.get(random.nextInt(EXTRAS.size())));
                case 2 -> words.add(at, EXTRAS.get(random.nextInt(EXTRAS.size())));
                case 3 -> words.addAll(at, other);
                case 4 -> words.set(at, "(" + String.join(" ", other) + ")");
                default -> {
                    words.add(List.of("+", "-", "*", "/", "==", "<<", "@", "=", ",")
                            .get(random.nextInt(9)));
                    words.addAll(other);
                }
            }
        }
        return String.join(" ", words);
    }

    private static void use(Debugger debugger, String text, Random random) {
        Context context = debugger.context();
        if (Expression.parseType(text, context).map(TypePrinter::definition).isEmpty()) {
            Expression expression = Expression.parse(text, context, debugger.workspace());
            TypePrinter.definition(expression.type(context));
            Value value = expression.evaluate(context);
            char format = "   xdctafo".charAt(random.nextInt(10));
            new ValuePrinter(context, PrintOptions.DEFAULT.withFormat(format)).print(value);
            Children.page(context, value, 0, 3);
        }
    }
}
