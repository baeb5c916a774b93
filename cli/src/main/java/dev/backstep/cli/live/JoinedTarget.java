package dev.backstep.cli.live;

import dev.backstep.arch.Architecture;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Header;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.live.LiveTarget;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A live program and its recorded history, as one target. At the newest position, the live edge, it is the program;
 * anywhere earlier it is a target on the journal, which is opened afresh whenever the program has moved on.
 *
 * <p>A move forwards through the history pauses at the edge, with an {@code Interrupted} event that nobody asked for.
 * Run control takes such a move up again, and this time the program runs.
 */
public final class JoinedTarget implements Target {

    private final Launch.Program program;

    private final Consumer<String> say;
    private final SharedFiles files = new SharedFiles();
    private LiveTarget live;
    /** The live target, or the history. */
    private volatile Target active;

    private @Nullable LiveRecording recording;
    private @Nullable ReadyFlag flag;
    private boolean hasRun;

    /** Starts a program, and stands before its first instruction. */
    public JoinedTarget(Launch.Program program, Consumer<String> say) {
        this.program = program;

        this.say = say;
        live = new LiveTarget(program, say);
        active = live;
    }

    /** Starts a history, whose position 0 is here. */
    public void startRecording(Mode mode) throws IOException {
        if (recording != null) {
            throw new UnsupportedOperationException(
                    "The process is already being recorded.  Use \"record stop\" to stop recording first.");
        }
        byte[] folder = program.folder();
        Header header = new Header(
                mode,
                architecture().name(),
                Recorder.features(),
                program.command(),
                program.environment(),
                folder == null ? System.getProperty("user.dir").getBytes(StandardCharsets.UTF_8) : folder,
                Instant.now(),
                Map.of("method", "translate", Header.ATTACHED, "prompt"));
        LiveRecording started = new LiveRecording(header);
        try {
            live.startRecording(started.writer, mode);
        } catch (RuntimeException e) {
            started.close();
            throw e;
        }
        recording = started;
    }

    /** Drops the history, and goes to the live edge. */
    public void stopRecording() {
        LiveRecording stopped = requireRecording();
        if (live.canGrow()) {
            live.stopRecording();
        }
        recording = null;
        active = live;
        stopped.close();
    }

    /** Writes the history so far as a complete journal. */
    public void save(Path folder) {
        live.storeMemory();
        requireRecording().save(folder, live.exit());
    }

    @Override
    public Kind kind() {
        return active.kind();
    }

    @Override
    public boolean canGrow() {
        return live.canGrow();
    }

    @Override
    public Optional<Target> history() {
        if (recording == null) {
            return Optional.empty();
        }
        HistoryTarget history = recording.open(flag);
        if (isAtEdge()) {
            history.seek(history.end());
        }
        return Optional.of(history);
    }

    @Override
    public long start() {
        return recording == null ? live.position() : recording.open(flag).start();
    }

    @Override
    public long end() {
        return live.position();
    }

    @Override
    public void restart() {
        if (!hasRun) {
            return;
        }
        LiveTarget fresh = new LiveTarget(program, say);
        close();
        live = fresh;
        active = fresh;
        hasRun = false;
        if (flag != null) {
            fresh.reportTo(flag);
        }
    }

    @Override
    public void reportTo(ReadyFlag ready) {
        flag = ready;
        live.reportTo(ready);
    }

    @Override
    public void resume(Move move) {
        if (move.direction() == Direction.BACKWARD && recording != null) {
            active = history().orElseThrow();
        } else if (isAtEdge() && move.direction() == Direction.FORWARD) {
            hasRun = true;
            expireHistory();
        }
        active.resume(move);
    }

    @Override
    public void interrupt() {
        active.interrupt();
    }

    @Override
    public @Nullable StopEvent nextEvent() {
        StopEvent event = active.nextEvent();
        if (event == null || recording == null) {
            return event;
        }
        if (isAtEdge() && !live.canGrow()) {
            active = recording.open(flag);
        } else if (!isAtEdge() && live.canGrow() && active.position() == live.position()) {
            active = live;
            if (event instanceof StopEvent.HistoryEnded ended && ended.heading() == Direction.FORWARD) {
                return new StopEvent.Interrupted(event.position(), event.thread());
            }
        }
        return event;
    }

    @Override
    public long progress() {
        return active.progress();
    }

    @Override
    public void seek(long position) {
        Target holder =
                recording == null || (position == live.position() && live.canGrow()) ? live : recording.open(flag);
        holder.seek(position);
        active = holder;
    }

    @Override
    public void write(int process, long address, byte[] bytes) {
        beforeWriting();
        live.write(process, address, bytes);
    }

    @Override
    public void writeRegisters(int thread, long[] words) {
        beforeWriting();
        live.writeRegisters(thread, words);
    }

    @Override
    public Architecture architecture() {
        return live.architecture();
    }

    @Override
    public long position() {
        return active.position();
    }

    @Override
    public List<ProcessInfo> processes() {
        return active.processes();
    }

    @Override
    public List<ThreadInfo> threads() {
        return active.threads();
    }

    @Override
    public int runningThread() {
        return active.runningThread();
    }

    @Override
    public Registers registers(int thread) {
        return active.registers(thread);
    }

    @Override
    public Registers borrowRegisters(int thread) {
        return active.borrowRegisters(thread);
    }

    @Override
    public Bytes read(int process, long address, int length) {
        return active.read(process, address, length);
    }

    @Override
    public List<Mapping> mappings(int process) {
        return files.of(process, active.mappings(process));
    }

    /** At the live edge, this is known only while the history is open. */
    @Override
    public long @Nullable [] callStack(int thread) {
        return recording == null || recording.ifOpen() == null
                ? null
                : history().orElseThrow().callStack(thread);
    }

    /** Kills the program, and drops its history. */
    @Override
    public void close() {
        try {
            live.close();
        } finally {
            if (recording != null) {
                recording.close();
                recording = null;
            }
        }
    }

    private boolean isAtEdge() {
        return active.kind() == Kind.LIVE;
    }

    private void beforeWriting() {
        if (!live.canGrow()) {
            throw new UnsupportedOperationException("The program has ended, and the past cannot be changed.");
        }
        if (!isAtEdge()) {
            throw new UnsupportedOperationException(
                    "The past cannot be changed: this is recorded history. \"goto end\" returns to the live program.");
        }
        expireHistory();
    }

    private void expireHistory() {
        if (recording != null) {
            recording.expire();
        }
    }

    private LiveRecording requireRecording() {
        if (recording == null) {
            throw new UnsupportedOperationException("No recording is currently active.");
        }
        return recording;
    }
}
