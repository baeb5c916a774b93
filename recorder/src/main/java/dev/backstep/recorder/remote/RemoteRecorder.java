package dev.backstep.recorder.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.kernel.FileCache;
import dev.backstep.recorder.kernel.Kernel;
import dev.backstep.recorder.kernel.LinuxKernel;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Records one thread of a Linux program through a stub. The thread that makes it does the recording. */
public final class RemoteRecorder implements AutoCloseable {
    /** A thread that waits in a system call cannot be stopped, so after this long the stub is left. */
    private static final long STOP_GRACE_MILLIS = 1000;

    private static final long HANDSHAKE_SECONDS = 30;
    private static final int PROGRESS_INTERVAL = 1024;

    private final Connection connection;
    private final @Nullable Emulator emulator;
    private final Stub stub;
    private final byte[] auxv;
    private final StartLayout layout;
    private final List<byte[]> command;
    private final String program;
    private final String sysroot;
    private volatile @Nullable Exit stopped;
    private volatile boolean runsUnrecorded;
    private volatile boolean isClosed;
    private @Nullable Exit unrecordedEnd;

    private RemoteRecorder(
            Connection connection,
            @Nullable Emulator emulator,
            List<byte[]> command,
            @Nullable String program,
            String sysroot) {
        this.connection = connection;
        this.emulator = emulator;
        this.sysroot = sysroot;
        CompletableFuture<Void> patience = after(TimeUnit.SECONDS.toMillis(HANDSHAKE_SECONDS), connection::close);
        try {
            stub = new Stub(connection);
            auxv = stub.object("auxv", "");
            layout = new StartLayout(stub, auxv);
            this.command = command.isEmpty() ? List.of(layout.program()) : command;
            this.program = program != null ? program : new String(this.command.get(0), UTF_8);
        } catch (RuntimeException e) {
            close();
            throw patience.isDone()
                    ? new StubException("the stub did not answer within " + HANDSHAKE_SECONDS + " seconds")
                    : e;
        } finally {
            patience.cancel(false);
        }
    }

    private static CompletableFuture<Void> after(long millis, Runnable action) {
        return CompletableFuture.runAsync(
                action, CompletableFuture.delayedExecutor(millis, TimeUnit.MILLISECONDS, Runnable::run));
    }

    /**
     * Connects to a stub whose program is stopped.
     *
     * @param command the program's file on this machine and its arguments, or empty to ask the stub
     * @param sysroot the folder under which the program's libraries are looked for first, or empty
     */
    public static RemoteRecorder connect(String address, List<byte[]> command, String sysroot) {
        try {
            return new RemoteRecorder(Connection.open(address), null, command, null, sysroot);
        } catch (IOException e) {
            throw new StubException("cannot connect to " + address + ": " + e.getMessage());
        }
    }

    /** Starts a program under QEMU. */
    public static RemoteRecorder emulate(ForeignProgram foreign) {
        try {
            Emulator emulator = new Emulator(foreign.platform(), foreign.program, foreign.file);
            String sysroot = foreign.program.variable("QEMU_LD_PREFIX").orElse("");
            return new RemoteRecorder(
                    emulator.connection, emulator, foreign.program.command(), foreign.file.toString(), sysroot);
        } catch (IOException e) {
            throw new StubException("cannot make a socket for the emulator: " + e.getMessage());
        }
    }

    public String architecture() {
        return stub.architecture.name();
    }

    public Set<String> features() {
        return stub.description.features();
    }

    public List<byte[]> command() {
        return command;
    }

    /**
     * Records until the program ends, {@link #stop} is called, or it does what cannot be recorded.
     *
     * @param progress is told the number of instructions so far, now and then
     * @throws StubException if the stub is lost; the journal is then whole up to that point
     */
    public Exit record(JournalWriter journal, Mode mode, Consumer<String> say, LongConsumer progress) {
        StubInspector inspector = new StubInspector(stub, layout, program, sysroot, emulator != null);
        Kernel kernel = new LinuxKernel(stub.architecture, journal, mode, new FileCache(), inspector);
        int pid = emulator != null ? emulator.pid : stub.tid;
        try (RemoteThread thread = new RemoteThread(stub, kernel.newSpace(), journal, mode, pid)) {
            Exit exit;
            try {
                int space = thread.space().number();
                journal.event(new Event.ProcessStarted(RemoteThread.NUMBER, pid, 0, space));
                journal.event(new Event.ThreadStarted(RemoteThread.NUMBER, pid, RemoteThread.NUMBER));
                thread.reload();
                thread.cut();
                journal.event(new Event.Exec(
                        RemoteThread.NUMBER,
                        RemoteThread.NUMBER,
                        space,
                        inspector.programPath().getBytes(UTF_8),
                        command,
                        auxv));
                inspector.sawStackPointer(stub.architecture.registers().sp().value(thread.registers));
                kernel.describe(thread);
                exit = run(thread, kernel, inspector, journal, say, progress);
                if (emulator == null && exit.kind() == Exit.Kind.DETACHED) {
                    stub.detach();
                }
            } catch (StubException e) {
                thread.cut();
                exit = endWithoutStub(e, journal.position());
            }
            thread.cut();
            if (exit.kind() != Exit.Kind.DETACHED) {
                journal.event(new Event.ThreadEnded(RemoteThread.NUMBER));
                journal.event(new Event.ProcessEnded(RemoteThread.NUMBER, RemoteThread.NUMBER, exit));
            } else if (emulator != null) {
                unrecordedEnd = awaitUnrecorded(emulator);
            }
            return exit;
        }
    }

    private Exit run(
            RemoteThread thread,
            Kernel kernel,
            StubInspector inspector,
            JournalWriter journal,
            Consumer<String> say,
            LongConsumer progress) {
        Instructions instructions = new Instructions(stub, thread.space());
        RemoteStepper stepper = new RemoteStepper(stub, thread, journal);
        RemoteSignals signals = new RemoteSignals(stub, thread, kernel, journal);
        RemoteSyscalls syscalls = new RemoteSyscalls(stub, thread, kernel, inspector, signals, say);
        int stackWord = stub.architecture.registers().spWord();
        for (long turn = 1; ; turn++) {
            Exit asked = stopped;
            if (asked != null) {
                thread.endChunk();
                thread.cut();
                kernel.finalImage(thread);
                return asked;
            }
            Instructions.Known next = instructions.at(thread.pc(), thread.registers);
            boolean isCall = next.recipe().flow() == Flow.SYSCALL;
            Stub.Stop stop = isCall ? syscalls.call(next) : stepper.step(next);
            inspector.sawStackPointer(thread.registers[stackWord]);
            for (boolean fault = !isCall; stop != null; fault = false) {
                Exit exit = stop.exit();
                if (exit != null) {
                    return exit;
                }
                boolean hasAddress = fault && (stop.signal() == Signals.SIGSEGV || stop.signal() == Signals.SIGBUS);
                stop = signals.deliver(stop.signal(), hasAddress ? stepper.faultAddress(next.recipe()) : 0);
            }
            if (turn % PROGRESS_INTERVAL == 0) {
                progress.accept(thread.position());
            }
        }
    }

    /** We may have left the stub ourselves, and the end of an emulator that was killed is the program's. */
    private Exit endWithoutStub(StubException cause, long position) {
        Exit asked = stopped;
        if (asked != null) {
            return asked;
        }
        if (emulator != null && connection.isLost()) {
            return emulator.await();
        }
        throw new StubException(cause.getMessage() + " after " + position + " instructions; the journal is incomplete");
    }

    private Exit awaitUnrecorded(Emulator running) {
        runsUnrecorded = true;
        stub.runToEnd();
        Exit exit = running.await();
        Exit asked = stopped;
        return asked != null ? asked : exit;
    }

    /** How an emulated program ended that ran on after its recording, or null. */
    public @Nullable Exit unrecordedEnd() {
        return unrecordedEnd;
    }

    /** Ends the recording with this outcome. Any thread may call it. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for it, and it cannot fail.
    public void stop(Exit outcome) {
        stopped = outcome;
        after(STOP_GRACE_MILLIS, () -> {
            if (connection.hasWaited(STOP_GRACE_MILLIS / 2) || runsUnrecorded) {
                forward(Signals.SIGKILL);
                connection.close();
            } else if (!isClosed) {
                // It may be just about to wait.
                stop(outcome);
            }
        });
    }

    /** Sends a signal to an emulated program. Any thread may call it. */
    public void forward(int signal) {
        if (emulator != null) {
            emulator.signal(signal);
        }
    }

    @Override
    public void close() {
        isClosed = true;
        if (emulator != null) {
            emulator.close();
        }
        connection.close();
    }
}
