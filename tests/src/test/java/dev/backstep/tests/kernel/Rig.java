package dev.backstep.tests.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import dev.backstep.linux.Launch;
import dev.backstep.linux.Libc;
import dev.backstep.linux.NativeBuffer;
import dev.backstep.recorder.Recorder;
import dev.backstep.replay.Verifier;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Records many programs in this JVM, which saves a start for each, and holds each against its unrecorded run. */
public final class Rig implements AutoCloseable {
    private static final List<String> ENVIRONMENT = List.of("PATH=/usr/bin:/bin", "LANG=C.UTF-8", "HOME=.");
    private static final int CREATE_FOR_APPENDING = 02002101;
    private static final Path FAILED = Backstep.ROOT.resolve("tests/target/failed");

    private final Mode mode;
    private final Recorder.Method method;
    private final Duration deadline;
    private final EagerTracing schedule = new EagerTracing();
    private ExecutorService tracer;
    private Recorder recorder;

    public Rig(Mode mode, Recorder.Method method, Duration deadline) {
        this.mode = mode;
        this.method = method;
        this.deadline = deadline;
    }

    /** Runs a command unrecorded, in an empty folder and with the environment that {@link #record} gives it. */
    static Result plain(List<String> command) {
        return Run.of("env", "--default-signal", "-i", ENVIRONMENT, command)
                .in(Scratch.folder())
                .run();
    }

    /** Checks that a journal verifies, and that its memory is the process's. */
    static MemoryAudit.Findings check(Path folder) {
        try (Journal journal = Journals.open(folder)) {
            Verifier.Verdict verdict = Verifier.verify(journal);
            assertThat(verdict.faults()).as("verify").isEmpty();
            if (journal.header().mode() == Mode.BTRACE) {
                return null;
            }
            MemoryAudit.Findings findings = MemoryAudit.of(journal);
            if (findings.unknownWrites().isEmpty()) {
                assertThat(findings.faults()).as("memory").isEmpty();
            }
            return findings;
        }
    }

    /**
     * Records a command, which must end and print as it did unrecorded, and leave a sound journal. The audit of a full
     * journal goes to {@code more} for further checks. A run that fails is kept in {@code tests/target/failed}.
     */
    void compare(List<String> command, Result plain, Consumer<MemoryAudit.Findings> more) {
        Path run = Scratch.folder();
        try {
            Recording recording = record(command, run);
            Result result = recording.result().exited(plain.exitCode());
            assertThat(result.stdout()).as("%s", result).isEqualTo(plain.stdout());
            assertThat(result.err()).isEqualTo(plain.err());
            MemoryAudit.Findings findings = check(recording.journal());
            if (findings != null) {
                assertThat(findings.loads()).as("loads audited").isPositive();
                more.accept(findings);
            }
        } catch (RuntimeException | AssertionError e) {
            Run.shell("mkdir -p \"$2\" && cp -a \"$1\" \"$2\"", run, FAILED).run();
            throw new AssertionError("kept in " + FAILED.resolve(run.getFileName()) + ": " + e, e);
        }
        Scratch.delete(run);
    }

    /** How many traces the recorder had at the end of its latest run. */
    public int traces() {
        return schedule.traces;
    }

    public Recording record(List<String> command) {
        return record(command, Scratch.folder());
    }

    /** Leaves the journal and the two output streams in the folder {@code run}. */
    private Recording record(List<String> command, Path run) {
        if (tracer == null) {
            tracer = Executors.newSingleThreadExecutor(task -> {
                Thread thread = new Thread(task, "tracer");
                thread.setDaemon(true);
                return thread;
            });
            recorder = CompletableFuture.supplyAsync(
                            () -> new Recorder(mode, method, false, null, message -> {}), tracer)
                    .join();
        }
        Recorder current = recorder;
        CompletableFuture<Void> timeout = new CompletableFuture<>();
        var unused = timeout.orTimeout(deadline.toMillis(), TimeUnit.MILLISECONDS)
                .whenComplete((nothing, late) -> {
                    if (late != null) {
                        current.stop(new Exit(Exit.Kind.TIMEOUT, 0));
                    }
                });
        try {
            return CompletableFuture.supplyAsync(() -> recordHere(current, command, run), tracer)
                    .orTimeout(deadline.toSeconds() + 20, TimeUnit.SECONDS)
                    .join();
        } catch (RuntimeException e) {
            // The recorder may be stuck, so the next command gets a new one.
            tracer.shutdown();
            tracer = null;
            throw e;
        } finally {
            timeout.complete(null);
        }
    }

    @Override
    public void close() {
        if (tracer != null) {
            CompletableFuture.runAsync(recorder::close, tracer).join();
            tracer.shutdown();
        }
    }

    private Recording recordHere(Recorder current, List<String> command, Path run) {
        Path journal = run.resolve("journal");
        Path out = run.resolve("out");
        Path err = run.resolve("err");
        Map<Integer, Integer> streams = Map.of(0, Launch.Program.NOTHING, 1, create(out), 2, create(err));
        byte[] folder = Scratch.folder().toString().getBytes(UTF_8);
        Launch.Program program = new Launch.Program(bytes(command), bytes(ENVIRONMENT), folder, streams);
        Header header = new Header(
                mode,
                "x86_64",
                Recorder.features(),
                program.command(),
                program.environment(),
                folder,
                Instant.now(),
                Map.of());
        try (JournalWriter writer = Journals.create(journal, header, Retention.DEFAULT)) {
            Exit exit = current.record(program, writer, schedule);
            writer.finish(exit);
            int code =
                    exit.kind() == Exit.Kind.TIMEOUT ? 124 : exit.value() + (exit.kind() == Exit.Kind.SIGNAL ? 128 : 0);
            return new Recording(
                    journal, new Result("recorded " + command, code, Files.readAllBytes(out), Files.readAllBytes(err)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Stream.of(1, 2).forEach(stream -> Libc.call(Libc.CLOSE, streams.get(stream), 0, 0, 0));
        }
    }

    private static int create(Path file) {
        NativeBuffer name = NativeBuffer.allocate(4096);
        name.bytes().put(0, file.toString().getBytes(UTF_8));
        try {
            return (int) Libc.require(Libc.call(Libc.OPENAT, 0, name.address(), CREATE_FOR_APPENDING, 0600), "open");
        } finally {
            Reference.reachabilityFence(name);
        }
    }

    private static List<byte[]> bytes(List<String> texts) {
        return texts.stream().map(text -> text.getBytes(UTF_8)).toList();
    }
}
