package dev.backstep.replay.search;

import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.replay.Replay;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.memory.Touch;
import dev.backstep.replay.memory.Touches;
import dev.backstep.replay.memory.Watched;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Matches the watches of one move. A write that the journal lacks is reported where its result is first seen. */
public final class Watches implements Matcher {
    private final Replay replay;
    private final List<StopCondition.Watch> watches;
    private final Touches touches;
    private final Direction heading;
    private final Sieve sieve;
    private final int firstSegment;

    public Watches(
            Replay replay, List<StopCondition.Watch> watches, Touches touches, Direction heading, long position) {
        this.replay = replay;
        this.watches = watches;
        this.touches = touches;
        this.heading = heading;
        sieve = new Sieve(replay.index(), replay.journal(), touches.watched()::mayBeIn);
        firstSegment = replay.journal().segmentAt(position);
    }

    @Override
    public boolean mayMatch(int segment) {
        return segment == firstSegment || sieve.mayHold(segment);
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        boolean forwards = heading == Direction.FORWARD;
        for (long at = from; ; ) {
            List<Touch> found = touches.next(segment, at, heading);
            if (found.isEmpty()) {
                return null;
            }
            at = found.get(0).position() - (forwards ? 0 : 1);
            if (forwards ? at > limit : at < Math.max(limit, replay.journal().start())) {
                return null;
            }
            List<Hit> hits = hitsOf(found);
            if (!hits.isEmpty()) {
                return new Match(at, hits);
            }
        }
    }

    private List<Hit> hitsOf(List<Touch> found) {
        List<Hit> hits = new ArrayList<>(1);
        for (Touch touch : found) {
            Watched.Part part = touches.watched().part(touch);
            StopCondition.Watch watch = watches.get(part.range());
            boolean unrecorded = watch.writes() && replay.memory().showsUnseenWrite(touch, part.window(), found);
            if (unrecorded || touch.kind() == Touch.Kind.WRITE || (touch.kind() == Touch.Kind.READ && watch.reads())) {
                int thread =
                        touch.thread() != 0 ? touch.thread() : replay.history().runningThread(touch.position() - 1);
                Hit hit = new Hit(watch, thread, null, unrecorded);
                if (unrecorded) {
                    hits.removeIf(other -> other.condition().equals(watch));
                }
                if (hits.stream().noneMatch(other -> other.condition().equals(watch))) {
                    hits.add(hit);
                }
            }
        }
        return hits;
    }
}
