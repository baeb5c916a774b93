package dev.backstep.btrace.search;

import dev.backstep.arch.Architecture;
import dev.backstep.btrace.calls.CallStacks;
import dev.backstep.btrace.flow.Addresses;
import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.EventQueue;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.JournalException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A target on a journal. It runs each move on a thread of its own, and knows the conditions that need only control flow
 * and events. A subclass adds registers and memory, which it works out from {@link #position} when they are read, and
 * the conditions that depend on them. Closing the target leaves the journal open.
 */
public abstract class HistoryTarget implements Target {
    private static final long CLOSE_WAIT_SECONDS = 5;

    private final History history;
    private final EventQueue events = new EventQueue();
    private final ExecutorService searcher = Executors.newSingleThreadExecutor(task -> {
        Thread thread = new Thread(task, "history-search");
        thread.setDaemon(true);
        return thread;
    });

    private volatile @Nullable CallStacks stacks;
    private volatile long position;
    private volatile long progress;
    private volatile boolean interrupted;
    private volatile boolean moving;

    protected HistoryTarget(History history) {
        this.history = history;
        position = history.journal().start();
        progress = position;
    }

    /**
     * Matches all the watches of a move. Called as the move starts.
     *
     * @throws UnsupportedOperationException with a message for the user, if there is no data to watch
     */
    protected abstract Matcher watches(List<StopCondition.Watch> watches, Direction direction);

    /** Called as the move starts. The matcher is dropped after its first match. */
    protected abstract Matcher frameLeaver(StopCondition.LeavesFrame condition, Direction direction);

    /** False if a segment runs no block that holds one of some addresses. Any thread may ask. */
    public boolean mayRun(int segment, Addresses addresses) {
        return history.runs(segment, addresses);
    }

    /** The target has been sent far away. Caches that were kept for the old place would only slow the collector. */
    protected void jumped() {}

    /** A matcher whose own work is long polls this, and gives up with a {@link CancellationException}. */
    protected final boolean isInterrupted() {
        return interrupted;
    }

    /** Between moves, forgets an earlier interrupt, so that only a new one ends the work that is about to start. */
    protected final void forgetInterrupt() {
        if (interrupted && !moving) {
            interrupted = false;
        }
    }

    /** The call stacks as control flow gives them, worked out on first use. */
    public final synchronized CallStacks callStacks() {
        CallStacks known = stacks;
        if (known == null) {
            known = new CallStacks(history);
            stacks = known;
        }
        return known;
    }

    public final History recorded() {
        return history;
    }

    @Override
    public final Architecture architecture() {
        return history.architecture();
    }

    @Override
    public final long start() {
        return history.journal().start();
    }

    @Override
    public final long end() {
        return history.journal().end();
    }

    @Override
    public final long position() {
        return position;
    }

    @Override
    public final List<ProcessInfo> processes() {
        return history.timeline().processes(position);
    }

    @Override
    public final List<ThreadInfo> threads() {
        return history.timeline().threads(position);
    }

    @Override
    public final int runningThread() {
        return history.runningThread(position);
    }

    @Override
    public final List<Mapping> mappings(int process) {
        return history.timeline().mappings(process, position);
    }

    @Override
    public final void seek(long goal) {
        if (goal < start() || goal > end()) {
            throw new IllegalArgumentException("Position " + goal + " is outside the recorded history, which is from "
                    + start() + " to " + end() + ".");
        }
        if (goal != position && history.jumpTo(goal)) {
            jumped();
        }
        standAt(goal);
    }

    @Override
    public final void reportTo(ReadyFlag ready) {
        events.reportTo(ready);
    }

    @Override
    public final void resume(Move move) {
        interrupted = false;
        progress = position;
        Search search = new Search(this, move);
        moving = true;
        searcher.execute(() -> deliver(outcomeOf(search)));
    }

    @Override
    public final void interrupt() {
        interrupted = true;
        interruptReading();
    }

    @Override
    public final void interruptReading() {
        CallStacks busy = stacks;
        if (busy != null) {
            busy.interrupt();
        }
    }

    @Override
    public final @Nullable StopEvent nextEvent() {
        return events.poll();
    }

    @Override
    public final long progress() {
        return progress;
    }

    @Override
    public void close() {
        interrupt();
        searcher.shutdown();
        try {
            searcher.awaitTermination(CLOSE_WAIT_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    final void standAt(long reached) {
        position = reached;
        progress = reached;
    }

    final void reportProgress(long reached) {
        progress = reached;
    }

    private StopEvent outcomeOf(Search search) {
        try {
            return search.run();
        } catch (CancellationException e) {
            return new StopEvent.Interrupted(position, anyThread());
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
            boolean ours = e.getClass().getName().startsWith("dev.backstep.") && e.getMessage() != null;
            return new StopEvent.Failed(
                    position, anyThread(), ours ? String.valueOf(e.getMessage()) : "internal error: " + e);
        }
    }

    /** The running thread, or one that can be named though the segment cannot be read. */
    private int anyThread() {
        try {
            return runningThread();
        } catch (JournalException e) {
            return threads().stream().findFirst().map(ThreadInfo::number).orElse(1);
        }
    }

    private void deliver(StopEvent event) {
        moving = false;
        events.add(event);
    }
}
