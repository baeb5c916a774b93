package dev.backstep.replay.memory;

import dev.backstep.replay.eval.Masks;
import java.util.Arrays;

/** The touches of one word over a stretch of history, and the nearest sightings on either side of each. */
final class WordHistory {
    private static final int TICK_SHIFT = 10;
    private static final int NEAR = 4;

    /** Two words for each touch: its tick, kind and mask, then its value. */
    private long[] touches = new long[8];

    private int count;
    private int latest;

    // Indexed by how many touches lie behind, and filled on first use.
    long[] earlierValues = {};
    int[] earlierFlags = {};
    long[] laterValues = {};
    int[] laterFlags = {};

    void add(long tick, int kind, int mask, long value) {
        if (2 * count == touches.length) {
            touches = Arrays.copyOf(touches, 4 * count);
        }
        touches[2 * count] = tick << TICK_SHIFT | (long) kind << 8 | mask;
        touches[2 * count + 1] = value;
        count++;
    }

    /** How many touches lie at or before a position. */
    int countUpTo(long position, Horizon horizon) {
        if (earlierFlags.length == 0) {
            prepare(horizon);
        }
        // Reads tend to follow each other closely, so the touches around the last answer are tried first.
        int low = Math.max(0, latest - NEAR);
        int high = Math.min(count, latest + NEAR);
        if ((low > 0 && tick(low - 1) >> 1 > position) || (high < count && tick(high) >> 1 <= position)) {
            low = 0;
            high = count;
        }
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (tick(middle) >> 1 <= position) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        latest = low;
        return low;
    }

    /** The bytes that were accessed at this very position, given how many touches lie up to it. */
    int touchedAt(long position, int behind) {
        int mask = 0;
        for (int i = behind - 1; i >= 0 && tick(i) >> 1 == position; i--) {
            mask |= kind(i) == TouchSink.BARRIER ? 0 : mask(i);
        }
        return mask;
    }

    private void prepare(Horizon horizon) {
        earlierValues = new long[count + 1];
        earlierFlags = new int[count + 1];
        laterValues = new long[count + 1];
        laterFlags = new int[count + 1];
        for (int i = 0; i < count; i++) {
            int nearer = horizon.fromEarlier(tick(i), kind(i), mask(i));
            earlierValues[i + 1] = Sighting.over(nearer, touches[2 * i + 1], earlierValues[i]);
            earlierFlags[i + 1] = Sighting.over(nearer, earlierFlags[i]);
        }
        for (int i = count - 1; i >= 0; i--) {
            int nearer = horizon.fromLater(tick(i), kind(i), mask(i));
            laterValues[i] = Sighting.over(nearer, touches[2 * i + 1], laterValues[i + 1]);
            laterFlags[i] = Sighting.over(nearer, laterFlags[i + 1]);
        }
    }

    private long tick(int touch) {
        return touches[2 * touch] >> TICK_SHIFT;
    }

    private int kind(int touch) {
        return (int) touches[2 * touch] >>> 8 & 3;
    }

    private int mask(int touch) {
        return (int) touches[2 * touch] & Masks.ALL;
    }
}
