package dev.backstep.recorder.live;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.x86.Amd64;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.EventQueue;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.Recorder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A running program, which only goes forwards. It runs as generated code whether or not it is being recorded, so that
 * breakpoints, watches and frame exits stop it exactly, and recording can begin anywhere. Its position is that of the
 * journal, and so starts again from 0 with each recording.
 */
public final class LiveTarget implements Target {
    private final ExecutorService tracer = Executors.newSingleThreadExecutor(task -> {
        Thread thread = new Thread(task, "tracer");
        thread.setDaemon(true);
        return thread;
    });
    private final EventQueue events = new EventQueue();
    private final LiveProgram program;
    private final Architecture architecture;

    /**
     * Starts a program, and stands before its first instruction. Warnings go to {@code say}, from any thread.
     *
     * @throws dev.backstep.linux.LaunchException if it cannot be started
     */
    public LiveTarget(Launch.Program command, Consumer<String> say) {
        try {
            program = join(CompletableFuture.supplyAsync(() -> new LiveProgram(command, say), tracer));
        } catch (RuntimeException e) {
            tracer.shutdown();
            throw e;
        }
        architecture = new Amd64(Recorder.features());
    }

    /**
     * Records from here on into an empty journal, which is flushed now and at every stop. The caller finishes it, after
     * {@link #stopRecording} or {@link #close}. Threads and processes keep their numbers.
     *
     * @throws UnsupportedOperationException with a message for the user, if that cannot be done just now
     */
    public void startRecording(JournalWriter journal, Mode mode) {
        onTracer(() -> program.switchTo(journal, mode));
    }

    /** Ends the recording, as if its processes had been left to run on. The position goes on counting. */
    public void stopRecording() {
        onTracer(() -> program.switchTo(new NoJournal(position()), Mode.FULL));
    }

    /** Puts the program's memory into a branch trace, so that a copy saved now ends with real data. */
    public void storeMemory() {
        onTracer(program::storeMemory);
    }

    /** How the program ended, or null while it lives. */
    public @Nullable Exit exit() {
        return program.exit();
    }

    @Override
    public Kind kind() {
        return Kind.LIVE;
    }

    @Override
    public Architecture architecture() {
        return architecture;
    }

    @Override
    public long position() {
        return program.position();
    }

    @Override
    public long start() {
        return position();
    }

    @Override
    public long end() {
        return position();
    }

    @Override
    public long progress() {
        return position();
    }

    @Override
    public boolean canGrow() {
        return exit() == null;
    }

    @Override
    public List<ProcessInfo> processes() {
        return program.state.processes();
    }

    @Override
    public List<ThreadInfo> threads() {
        return program.state.threads();
    }

    @Override
    public int runningThread() {
        return program.runningThread();
    }

    @Override
    public Registers registers(int thread) {
        return Registers.known(program.state.thread(thread).registers.clone());
    }

    @Override
    public Bytes read(int process, long address, int length) {
        return program.state.read(process, address, length);
    }

    @Override
    public List<Mapping> mappings(int process) {
        return program.state.mappings(process);
    }

    @Override
    public void write(int process, long address, byte[] bytes) {
        onTracer(() -> program.write(process, address, bytes));
    }

    @Override
    public void writeRegisters(int thread, long[] words) {
        onTracer(() -> program.writeRegisters(thread, words));
    }

    @Override
    public void seek(long position) {
        if (position != position()) {
            throw new UnsupportedOperationException("There is no history to go to: type \"record\" to start one.");
        }
    }

    @Override
    public void resume(Move move) {
        if (move.direction() == Direction.BACKWARD) {
            throw new UnsupportedOperationException("There is no history to go back in: type \"record\" to start one.");
        }
        if (program.mode() == Mode.BTRACE
                && move.conditions().stream().anyMatch(StopCondition.Watch.class::isInstance)) {
            throw new UnsupportedOperationException("A branch trace holds no data to watch: use \"record full\".");
        }
        program.prepare();
        tracer.execute(() -> events.add(outcomeOf(move)));
    }

    @Override
    public void interrupt() {
        program.interrupt();
    }

    @Override
    public void reportTo(ReadyFlag ready) {
        events.reportTo(ready);
    }

    @Override
    public @Nullable StopEvent nextEvent() {
        return events.poll();
    }

    /** Kills the program, if it is still there. A recording ends with that. */
    @Override
    public void close() {
        if (!tracer.isShutdown()) {
            interrupt();
            try {
                onTracer(program::close);
            } finally {
                tracer.shutdown();
            }
        }
    }

    private StopEvent outcomeOf(Move move) {
        try {
            return program.move(move);
        } catch (RuntimeException e) {
            return new StopEvent.Failed(position(), runningThread(), String.valueOf(e.getMessage()));
        }
    }

    /** A move's filter may change the program, and runs on the tracer already. */
    private void onTracer(Runnable work) {
        if (program.isTracer()) {
            work.run();
        } else {
            join(CompletableFuture.runAsync(work, tracer));
        }
    }

    private static <T> T join(CompletableFuture<T> future) {
        try {
            return future.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
