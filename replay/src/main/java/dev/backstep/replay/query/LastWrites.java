package dev.backstep.replay.query;

import dev.backstep.engine.target.Direction;
import dev.backstep.replay.Replay;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.memory.Backing;
import dev.backstep.replay.memory.Touch;
import dev.backstep.replay.memory.Touches;
import dev.backstep.replay.search.Segments;
import dev.backstep.replay.support.BoundedCache;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the latest write to some bytes, through whichever mapping, process or earlier address. */
final class LastWrites {
    /**
     * A write, or none if the bytes still have their first contents or were written before the kept history.
     *
     * @param address where the bytes asked about start, as the write addresses them
     */
    record Found(@Nullable Touch touch, long address, Backing backing) {}

    private record Key(int space, long address, int length) {}

    private final Inquiry inquiry;
    private final Replay replay;
    /** Following a variable that is updated in a loop comes back to the same bytes again and again. */
    private final BoundedCache<Key, Backing> recent = new BoundedCache<>(3, unused -> 1);

    LastWrites(Inquiry inquiry) {
        this.inquiry = inquiry;
        replay = inquiry.replay();
    }

    /** The mask says which bytes count, if there are no more than eight. */
    Found before(int space, long address, int length, int mask, long position) {
        Key key = new Key(space, address, length);
        Backing kept = recent.get(key);
        Backing backing = kept != null && kept.holdsAt(position)
                ? kept
                : replay.memory().backing(space, address, length, position);
        recent.put(key, backing);
        Touches touches = backing.touches();
        int own = replay.journal().segmentAt(position);
        Sieve sieve = new Sieve(replay.index(), replay.journal(), touches.watched()::mayBeIn);
        Found[] found = {new Found(null, address, backing)};
        if (!backing.isConstant()) {
            Segments.visit(
                    replay.journal(),
                    position,
                    Direction.BACKWARD,
                    segment -> segment == own
                            || (replay.journal().summary(segment).end() >= backing.earliest()
                                    && sieve.mayHold(segment)),
                    inquiry::reach,
                    segment -> {
                        Touch write = latestIn(touches, segment, address, length > Long.BYTES ? -1 : mask, position);
                        if (write != null) {
                            found[0] = new Found(
                                    write,
                                    address - touches.watched().part(write).shift(),
                                    backing);
                        }
                        return write == null;
                    });
        }
        return found[0];
    }

    private static @Nullable Touch latestIn(Touches touches, int segment, long address, int mask, long position) {
        List<Touch> found = touches.next(segment, position, Direction.BACKWARD);
        while (!found.isEmpty()) {
            for (int i = found.size() - 1; i >= 0; i--) {
                Touch touch = found.get(i);
                long own = address - touches.watched().part(touch).shift();
                if (touch.kind() == Touch.Kind.WRITE && (mask == -1 || (touch.maskAt(own) & mask) != 0)) {
                    return touch;
                }
            }
            found = touches.next(segment, found.get(0).position() - 1, Direction.BACKWARD);
        }
        return null;
    }
}
