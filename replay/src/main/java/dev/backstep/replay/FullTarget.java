package dev.backstep.replay;

import dev.backstep.btrace.flow.Addresses;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.replay.index.IndexCache;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.memory.Touches;
import dev.backstep.replay.memory.Watched;
import dev.backstep.replay.search.FrameEnd;
import dev.backstep.replay.search.FrameStart;
import dev.backstep.replay.search.Watches;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Replays a full journal: every register and all known memory at every position. */
public final class FullTarget extends HistoryTarget {
    private record BlockSearch(Addresses addresses, Sieve sieve) {}

    /** A source-level step is many moves under the same watches, so what they found is kept from one to the next. */
    private record Watching(List<Watched.Range> ranges, Touches touches) {}

    private final Replay replay;
    private volatile @Nullable BlockSearch blockSearch;
    private @Nullable Watching watching;

    public FullTarget(History history, IndexCache cache) {
        super(history);
        replay = new Replay(history, cache, this::isInterrupted);
    }

    /** The state at other positions, for the thread that may read the target. */
    public Replay replay() {
        forgetInterrupt();
        return replay;
    }

    @Override
    public Kind kind() {
        return Kind.FULL;
    }

    @Override
    public Registers registers(int thread) {
        return Registers.known(replay.registers(thread, position()));
    }

    @Override
    public Registers borrowRegisters(int thread) {
        return Registers.known(replay.borrowRegisters(thread, position()));
    }

    @Override
    public Bytes read(int process, long address, int length) {
        long position = position();
        return replay().memory().read(recorded().timeline().space(process, position), address, length, position);
    }

    @Override
    protected void jumped() {
        replay.forget();
    }

    @Override
    protected Matcher watches(List<StopCondition.Watch> watches, Direction direction) {
        List<Watched.Range> ranges = watches.stream().map(this::range).toList();
        if (watching == null || !watching.ranges().equals(ranges)) {
            watching = new Watching(ranges, replay.memory().watch(ranges));
        }
        return new Watches(replay, watches, watching.touches(), direction, position());
    }

    private Watched.Range range(StopCondition.Watch watch) {
        int process = watch.process() != StopCondition.ANY
                ? watch.process()
                : recorded().timeline().processOf(runningThread());
        int space = recorded().timeline().space(process, position());
        return new Watched.Range(space, watch.address(), watch.length(), watch.reads(), watch.writes());
    }

    @Override
    protected Matcher frameLeaver(StopCondition.LeavesFrame condition, Direction direction) {
        return direction == Direction.FORWARD
                ? new FrameEnd(replay, condition, position())
                : new FrameStart(replay, condition, position());
    }

    /** Walking a segment's control flow is cheaper than indexing it, so the index is used only where it exists. */
    @Override
    public boolean mayRun(int segment, Addresses addresses) {
        if (!replay.index().has(segment)) {
            return super.mayRun(segment, addresses);
        }
        BlockSearch search = blockSearch;
        if (search == null || !search.addresses().equals(addresses)) {
            Sieve.Test runs = (footprint, start, end) -> footprint.runsAny(addresses);
            search = new BlockSearch(addresses, new Sieve(replay.index(), replay.journal(), runs));
            blockSearch = search;
        }
        return search.sieve().mayHold(segment);
    }

    @Override
    public void close() {
        super.close();
        replay.close();
    }
}
