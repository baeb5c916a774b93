package dev.backstep.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A writer in a JVM of its own meets a kill, or a disk that is full. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class InterruptedWriterTest {
    private static final int LOG_BYTES = 1 << 20;

    @TempDir
    Path temp;

    private Process child;

    /** Writes some rounds of the sample into a folder. Prints how that went, and waits for the end of its input. */
    public static void main(String[] arguments) throws IOException {
        Sample sample = new Sample(Journals.create(Path.of(arguments[0]), Sample.HEADER, Retention.DEFAULT), 5);
        try (JournalWriter writer = sample.writer) {
            sample.run(Integer.parseInt(arguments[1]), 10, Integer.parseInt(arguments[2]));
            System.out.println("wrote " + writer.position());
            System.in.readAllBytes();
            writer.finish(Exit.code(0));
        } catch (JournalException e) {
            System.out.println(e.getMessage());
        }
        System.out.println("unreleased " + sample.unreleased + ", planted " + System.getProperty("planted"));
    }

    @AfterEach
    void endChild() {
        if (child != null) {
            child.destroyForcibly();
        }
    }

    /** In the script, "$@" runs the writer. */
    private BufferedReader start(List<String> wrapper, String script, String folder, int rounds, int logBytes)
            throws IOException {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(List.of("bash", "-c", script, "bash", System.getProperty("java.home") + "/bin/java"));
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(flag -> flag.startsWith("--add-"))
                .forEach(command::add);
        command.addAll(List.of(
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                getClass().getName()));
        command.addAll(List.of(folder, "" + rounds, "" + logBytes));
        child = new ProcessBuilder(command)
                .directory(temp.toFile())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        return child.inputReader();
    }

    private void assertTruePrefix(int logBytes) {
        try (Journal journal = Journals.open(temp.resolve("journal"))) {
            Sample same = new Sample(
                    Journals.create(temp.resolve("same"), Sample.HEADER, new Retention(0, 8L << 30, true)), 5);
            same.run(journal.blockCount(), 10, logBytes);
            same.writer.discard();
            same.assertHeldBy(journal);
            assertThat(journal.exit()).isNull();
            assertThat(journal.end()).isPositive();
        }
    }

    @Test
    void whatAnIdleWriterHoldsReachesTheDiskAndSurvivesAKill() throws Exception {
        assertThat(start(List.of(), "exec \"$@\"", "journal", 30, 100).readLine())
                .isEqualTo("wrote 300");
        while (reached() < 300) {
            Thread.sleep(50);
        }
        child.destroyForcibly().waitFor();
        assertTruePrefix(100);
        assertThat(reached()).isEqualTo(300);
    }

    private long reached() {
        try (Journal journal = Journals.open(temp.resolve("journal"))) {
            return journal.end();
        } catch (JournalException e) {
            return 0;
        }
    }

    @Test
    void aFileSizeLimitEndsInOneMessageAndAPrefix() throws Exception {
        Files.writeString(temp.resolve("system.properties"), "planted=yes\n");
        List<String> lines = start(List.of(), "ulimit -f 14000; \"$@\" </dev/null", "journal", 60, LOG_BYTES)
                .lines()
                .toList();
        assertThat(lines).anyMatch(line -> line.matches("cannot write the journal .*: File too large"));
        assertThat(lines).last().isEqualTo("unreleased 0, planted null");
        assertTruePrefix(LOG_BYTES);
    }

    @Test
    void aFullDiskEndsInOneMessageAndAPrefix() throws Exception {
        Files.createDirectory(temp.resolve("small"));
        String script = "mount -t tmpfs -o size=3m small small && \"$@\" </dev/null && cp -r small/journal .";
        List<String> lines = start(List.of("unshare", "-rm"), script, "small/journal", 30, LOG_BYTES)
                .lines()
                .toList();
        assumeTrue(!lines.isEmpty(), "user namespaces are not allowed, so no small file system can be mounted");
        assertThat(child.waitFor()).isZero();
        assertThat(lines).anyMatch(line -> line.matches("cannot write the journal .*: No space left on device"));
        assertThat(lines).last().isEqualTo("unreleased 0, planted null");
        assertTruePrefix(LOG_BYTES);
    }
}
