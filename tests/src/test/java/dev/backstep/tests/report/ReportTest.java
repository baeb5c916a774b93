package dev.backstep.tests.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class ReportTest {
    private static final String SECRET = "hunter2-\"quoted\"-and-long-enough-to-be-cut-in-a-system-call";

    private static Fixture crash;
    private static Path crashed;

    @BeforeAll
    static void recordTheCrash() {
        crash = Fixture.compile("report/crash.c", "-pthread");
        crashed = Scratch.path("crash");
        Backstep.command("record", "-o", crashed, "--", crash.binary())
                .env("TOKEN", SECRET)
                .run()
                .exited(139);
    }

    private static String report(Path journal, String format) {
        return Backstep.call("report", journal, "--format", format).succeeded().out();
    }

    private static JsonObject json(Path journal) {
        return JsonParser.parseString(report(journal, "json")).getAsJsonObject();
    }

    private static List<JsonObject> objects(JsonObject parent, String key) {
        return parent.getAsJsonArray(key).asList().stream()
                .map(JsonElement::getAsJsonObject)
                .toList();
    }

    private static String place(JsonObject place) {
        return (place.get("function") + " " + place.get("file") + ":" + place.get("line")).replace("\"", "");
    }

    @Test
    void aCrashIsFollowedToTheOtherThreadsWrite() {
        JsonObject report = json(crashed);

        JsonObject failure = report.getAsJsonObject("failure");
        assertThat(failure.get("signal").getAsString()).isEqualTo("SIGSEGV");
        assertThat(failure.get("address").getAsString()).isEqualTo("0x0");
        assertThat(objects(objects(report, "threads").get(0), "frames").stream().map(ReportTest::place))
                .containsExactly("withdraw " + crash.at("@crash"), "main " + crash.at("@call"));
        List<JsonObject> origin = objects(report, "origin");
        JsonObject oldest = origin.get(origin.size() - 1);
        assertThat(place(oldest)).isEqualTo("close_account " + crash.at("@clear"));
        assertThat(oldest.get("thread").getAsInt()).isEqualTo(2);
        assertThat(Backstep.replay(crashed, "goto " + oldest.get("position"))
                        .succeeded()
                        .out())
                .contains("@clear");
        assertThat(objects(report, "switches"))
                .isNotEmpty()
                .last()
                .satisfies(last -> assertThat(last.get("to").getAsInt()).isEqualTo(1));
        assertThat(report.toString()).doesNotContain("hunter2");
    }

    @Test
    void theTextHasSourceLocalsOutputAndCalls() {
        assertThat(report(crashed, "text"))
                .startsWith("SIGSEGV (Segmentation fault) at address 0x0, in withdraw at " + crash.at("@crash") + "\n")
                .contains(
                        "withdraw (from=0x0, amount=5)",
                        "fee = 3",
                        "err| no line end",
                        "out| token <$TOKEN>",
                        "main at " + crash.at("@start") + ": clone")
                .containsPattern("> +" + crash.lineOf("@crash") + " \\|     return from->balance")
                .containsPattern("token = 0x\\w+ \"<\\$TOKEN>\"")
                .doesNotContain("hunter2")
                .matches("[ -~\n]*");
    }

    @Test
    void theProgramsTextStaysTextInHtml() {
        String page = report(crashed, "html");

        assertThat(page)
                .contains(
                        "&lt;script&gt;document.title",
                        "&lt;/pre&gt;&lt;script&gt;",
                        "&lt;/span&gt;&lt;img",
                        "<svg",
                        "Thread 2</text>")
                .doesNotContain("<script", "<img", "href", "hunter2")
                .matches("[ -~\n]*");
    }

    @Test
    void theProgramsTextStaysInsideMarkdownsFences() {
        String fence = "";
        int shown = 0;
        for (String line : report(crashed, "markdown").lines().toList()) {
            if (!fence.isEmpty()) {
                shown += line.contains("<script>") || line.contains("# not a heading") ? 1 : 0;
                fence = line.strip().startsWith(fence) ? "" : fence;
            } else if (line.startsWith("```")) {
                fence = line.replace("text", "");
            } else {
                assertThat(line).matches("|## ` SIGSEGV[^`]* `|### [\\w ,()]+");
            }
        }
        assertThat(fence).isEmpty();
        assertThat(shown).isGreaterThanOrEqualTo(3);
    }

    @Test
    void aHangNamesWhoHoldsEachLock() {
        Fixture hang = Fixture.compile("report/hang.c", "-pthread");
        Path journal = Scratch.path("hang");

        Backstep.run("record", "-o", journal, "--timeout", "8s", "--", hang.binary())
                .exited(124);

        assertThat(report(journal, "text").replaceAll("0x\\w+ |position \\d+ ", ""))
                .startsWith("Timed out")
                .contains(
                        "Deadlock: thread 2 waits for thread 3, which waits for thread 2.",
                        "Thread 1 waits for thread 2 to end",
                        "Thread 2 waits for mutex <second>, held by thread 3\n      taken at in backwards at "
                                + hang.at("@take-second"),
                        "Thread 3 waits for mutex <first>, held by thread 2\n      taken at in forwards at "
                                + hang.at("@take-first"),
                        "Thread 4 waits for condition variable never",
                        "Thread 5 waits for rwlock <table>, held by thread 1\n      taken at in main at "
                                + hang.at("@take-table"),
                        "Thread 6 is in read(",
                        "forwards (unused=0x0) at " + hang.at("@want-second"));
    }

    @Test
    void otherEndingsAreToldApart() {
        Fixture endings = Fixture.compile("report/endings.c");

        assertThat(report(endings.record(List.of(), List.of("assert")).journal(), "text"))
                .startsWith("SIGABRT (Aborted), in main at " + endings.at("@assert"))
                .contains("Assertion `argc == 7' failed");
        assertThat(report(endings.record(List.of(), List.of("exit")).journal(), "text"))
                .startsWith("Exited with code 3, in main at " + endings.at("@exit"));
        assertThat(objects(json(endings.record(List.of(), List.of("divide")).journal()), "origin").stream()
                        .map(ReportTest::place))
                .contains("main " + endings.at("@divisor"));
        assertThat(report(endings.record(List.of(), List.of("stack")).journal(), "text"))
                .contains("#63 descend", "More frames follow.");
        assertThat(json(endings.record(List.of(), List.of("fine")).journal())
                        .getAsJsonObject("failure")
                        .get("kind")
                        .getAsString())
                .isEqualTo("none");
    }

    @Test
    void aFaultIsNamedWhenAHandlerEndsTheRun() {
        Fixture endings = Fixture.compile("report/endings.c");

        for (String ending : List.of("handler exits", "raised again")) {
            assertThat(report(endings.record(List.of(), List.of(ending)).journal(), "text"))
                    .containsPattern("a handler caught SIGSEGV at address 0x18, raised by 0x\\w+ <main\\+\\d+>: mov");
        }
    }

    @Test
    void aValueOfSeveralLinesOrAmongTheArgumentsIsHidden() {
        Path journal = Scratch.path("key");
        Backstep.command(
                        "record",
                        "-o",
                        journal,
                        "--",
                        Fixture.compile("report/endings.c").binary(),
                        "key",
                        SECRET)
                .env("KEY", "-----BEGIN KEY-----\nhunter2-first-line\nhunter2-second-line\n")
                .env("TOKEN", SECRET)
                .run()
                .exited(0);

        assertThat(report(journal, "text"))
                .contains("out| <$KEY>", "key '<$TOKEN>'")
                .doesNotContain("hunter2");
    }

    @Test
    void aBranchTraceIsReportedWithoutAnOrigin() {
        Path journal = Scratch.path("trace");
        Backstep.command("record", "--mode", "btrace", "-o", journal, "--", crash.binary())
                .env("TOKEN", SECRET)
                .run()
                .exited(139);

        assertThat(report(journal, "text"))
                .contains("withdraw (from=0x0, amount=5)", "This is a branch trace")
                .doesNotContain("came from", "Could not");
    }

    @Test
    void anUnknownFormatIsRefused() {
        assertThat(Backstep.call("report", crashed, "--format", "pdf").refused(2))
                .contains("text, markdown, json or html");
    }
}
