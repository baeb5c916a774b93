package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.WORDS;

import dev.backstep.engine.target.Direction;
import dev.backstep.replay.eval.Bulk;
import dev.backstep.replay.eval.Masks;
import org.jspecify.annotations.Nullable;

/** For each word of a page, the nearest {@link Sighting} on one side of a stretch of history. */
final class Edge implements TouchSink {
    final long[] values = new long[WORDS];
    final int[] flags = new int[WORDS];

    private final Direction side;
    private final Horizon horizon;

    Edge(Direction side, Horizon horizon) {
        this.side = side;
        this.horizon = horizon;
    }

    /** An edge for touches that lie further out than this one's. */
    Edge further() {
        return new Edge(side, horizon);
    }

    /** Touches come in order of time, so before the stretch the last one wins, and after it the first. */
    @Override
    public void touch(int word, long tick, int kind, int mask, long value) {
        if (side == Direction.BACKWARD) {
            int nearer = horizon.fromEarlier(tick, kind, mask);
            values[word] = Sighting.over(nearer, value, values[word]);
            flags[word] = Sighting.over(nearer, flags[word]);
        } else {
            extend(word, horizon.fromLater(tick, kind, mask), value);
        }
    }

    /** Takes over what a further edge says, but not about bytes that were touched in between. */
    void extend(Edge further, long[] passedOver) {
        for (int word = 0; word < WORDS; word++) {
            extend(word, Sighting.only(further.flags[word], open(passedOver, word)), further.values[word]);
        }
    }

    /** There is nothing further out, but for the page's first contents if they are given. */
    void end(byte @Nullable [] contents, long tick, long[] passedOver) {
        Bulk data = contents == null ? Bulk.unknown(Page.BYTES) : Bulk.of(contents);
        int kind = contents == null ? FORGET : WRITE;
        for (int word = 0; word < WORDS; word++) {
            extend(word, horizon.fromEarlier(tick, kind, open(passedOver, word)), data.word((long) Long.BYTES * word));
        }
    }

    private static int open(long[] passedOver, int word) {
        return (int) (~passedOver[word / 8] >>> (8 * (word % 8))) & Masks.ALL;
    }

    private void extend(int word, int further, long value) {
        values[word] = Sighting.over(flags[word], values[word], value);
        flags[word] = Sighting.over(flags[word], further);
    }
}
