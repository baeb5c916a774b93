package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.journal.Mode;
import dev.backstep.recorder.Recorder;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Real programs behave as they do unrecorded, their journals verify, and no write to their memory is missed. */
class RealProgramsTest {
    private static final Rig RIG = new Rig(Mode.FULL, Recorder.Method.TRANSLATE, Run.DEADLINE);
    private static final Path WORDS = Scratch.file(
            "words",
            IntStream.range(0, 2000)
                    .mapToObj(i -> Integer.toString(i * 7919 % 10007, 36) + " " + i + "\n")
                    .collect(Collectors.joining()));

    @AfterAll
    static void closeRig() {
        RIG.close();
    }

    @TestFactory
    Stream<DynamicTest> everydayTools() {
        return Stream.of(
                        words("sort", "-k1,1", WORDS),
                        words("xz", "-1", "-T2", "-c", WORDS),
                        words("grep", "-E", "^[a-f]+ .*7$", WORDS),
                        words("grep", "absent", WORDS),
                        words("awk", "{ s += sqrt($2) } END { printf \"%.3f\\n\", s; exit 3 }", WORDS),
                        words(
                                "perl",
                                "-ne",
                                "$n{length $1}++ if /(\\w+)/; END { print map qq($_ $n{$_}\\n), sort keys %n }",
                                WORDS),
                        words("openssl", "dgst", "-sha512", WORDS),
                        words(
                                "openssl",
                                "enc",
                                "-aes-128-ctr",
                                "-K",
                                "0f".repeat(16),
                                "-iv",
                                "01".repeat(16),
                                "-in",
                                WORDS),
                        words("sqlite3", "a.db", """
                                pragma journal_mode = wal; pragma mmap_size = 1000000; create table t (n);
                                with recursive c(n) as (select 1 union all select n + 1 from c where n < 500)
                                insert into t select n from c;
                                pragma wal_checkpoint; select sum(n * n), avg(n) from t"""),
                        words(
                                "lua5.4",
                                "-e",
                                "local t = {} for i = 1, 2000 do t[i] = math.sin(i) end table.sort(t) print(t[9])"),
                        words(
                                "bash",
                                "-c",
                                "for i in 1 2; do cut -c1 \"$0\" | sort | uniq -c | head -$i; done; yes | head -1",
                                WORDS),
                        words("sh", "-ec", """
                                git init -q -b main; cp "$0" words; git add words
                                export GIT_AUTHOR_DATE='1600000000 +0000' GIT_COMMITTER_DATE='1600000000 +0000'
                                git -c user.name=a -c user.email=a@example.org commit -qm first
                                git log --stat""", WORDS),
                        words("python3", "-I", "-S", "-c", """
                                import os, subprocess, threading
                                sums = []
                                threads = [threading.Thread(target=lambda: sums.append(sum(range(9999)))) for _ in range(4)]
                                for t in threads: t.start()
                                for t in threads: t.join()
                                print(sums, subprocess.run(['tr', 'a-z', 'A-Z'], input=b'abc', capture_output=True).stdout)
                                raise SystemExit(5)"""))
                .filter(command -> command.get(0).matches(System.getProperty("cases", ".*")))
                .map(command -> DynamicTest.dynamicTest(command.get(0), () -> compare(command)));
    }

    @Test
    void aSanitizedBuildRunsWithoutItsLeakCheck() {
        Path program =
                Fixture.compile("kernel/sanitized.c", "-fsanitize=address").binary();
        Recording direct = Backstep.record("--", program);
        assertThat(direct.result().succeeded().out()).isEqualTo("42\n");
        assertThat(direct.result().err()).containsOnlyOnce("LeakSanitizer needs ptrace");
        Rig.check(direct.journal());
        // A flight recorder has the most memory in the program, and none of it may lie where the shadow goes.
        assertThat(Backstep.record("--last", "100M", "--", program)
                        .result()
                        .succeeded()
                        .out())
                .isEqualTo("42\n");

        Path linkedIn = Fixture.compile("kernel/sanitized.c", "-fsanitize=address", "-static-libasan")
                .binary();
        Recording below =
                RIG.record(words("sh", "-c", "\"$0\" && ASAN_OPTIONS=symbolize=0 \"$1\" overflow", linkedIn, program));
        assertThat(below.result().exited(1).out()).isEqualTo("42\n");
        assertThat(below.result().err()).contains("heap-buffer-overflow").doesNotContain("LeakSanitizer");
        Rig.check(below.journal());
    }

    @Test
    void aRustTestBinary() {
        Path program = Fixture.compile("kernel/channels.rs", "--test").binary();
        compare(words("sh", "-c", "\"$0\" --test-threads 2 | grep -o 'ok. 2 passed'", program));
    }

    @Test
    @Tag("soak")
    void aGoTestBinary() {
        Path program = Scratch.path("channels.test");
        Run.of("go", "test", "-c", "-o", program, Fixture.path("kernel/channels_test.go"))
                .env("GOCACHE", Scratch.folder())
                .within(Duration.ofMinutes(10))
                .run()
                .succeeded();
        compare(words(program));
    }

    @Test
    @Tag("soak")
    void makeWithGcc() {
        compare(words("sh", "-ec", """
                for n in a b c; do echo "int $n(int x) { return x * x + 1; }" > $n.c; done
                echo 'int a(int), b(int), c(int); int main(void) { return a(b(c(1))); }' > main.c
                echo 'main: main.o a.o b.o c.o' > Makefile
                make -s -j3 CFLAGS=-O2; ./main"""));
    }

    @Test
    @Tag("soak")
    void node() {
        compare(words("node", "-e", """
                let sum = 0;
                for (let i = 0; i < 3e5; i++) sum += [i, i + 1].map(Math.sqrt)[1];
                require('fs').promises.readFile(process.argv[1]).then(text => console.log(sum, text.length));""", WORDS));
    }

    @Test
    @Tag("soak")
    void aJvm() {
        Path classes = Scratch.folder();
        Path tools = Path.of(System.getProperty("java.home"), "bin");
        Run.of(tools.resolve("javac"), "-d", classes, Fixture.path("kernel/Warm.java"))
                .run()
                .succeeded();
        compare(words(tools.resolve("java"), "-Xmx64m", "-cp", classes, "Warm"));
    }

    private static void compare(List<String> command) {
        Result plain = Rig.plain(command);
        assertThat(plain.exitCode()).as("%s", plain).isLessThan(100);
        assertThat(plain.err()).isEmpty();
        RIG.compare(
                command,
                plain,
                findings -> assertThat(findings.unknownWrites()).allMatch(cause -> cause.startsWith("io_uring")));
    }

    private static List<String> words(Object... words) {
        return Stream.of(words).map(String::valueOf).toList();
    }
}
