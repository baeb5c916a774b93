package dev.backstep.engine.frames;

import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.target.Bytes;
import java.util.Arrays;
import java.util.BitSet;

/** The bytes of a value. Those that the compiler dropped, or that the recording lacks, are zero and marked. */
public record Contents(byte[] bytes, BitSet optimizedOut, BitSet unavailable) {
    /** Marks no byte. Shared, so never changed. */
    private static final BitSet NONE = new BitSet(0);

    public static Contents known(byte[] bytes) {
        return new Contents(bytes, NONE, NONE);
    }

    public static Contents of(Bytes bytes) {
        return new Contents(bytes.data(), NONE, bytes.missing());
    }

    /** Zeros to be filled in and marked. Contents made in any other way must not be changed. */
    static Contents blank(int size) {
        return new Contents(new byte[size], new BitSet(), new BitSet());
    }

    public static Contents missing(int size, boolean isUnavailable) {
        Contents contents = blank(size);
        (isUnavailable ? contents.unavailable : contents.optimizedOut).set(0, size);
        return contents;
    }

    public boolean isComplete() {
        return optimizedOut.isEmpty() && unavailable.isEmpty();
    }

    /** The bytes, all of which must be there. */
    byte[] require() {
        if (!isComplete()) {
            throw optimizedOut.isEmpty() ? Missing.unavailable() : Missing.optimizedOut();
        }
        return bytes;
    }

    /** Some of the bytes; any past the end count as optimised out. */
    public Contents slice(long offset, int size) {
        if (offset >= 0 && offset <= bytes.length - size) {
            int from = (int) offset;
            return new Contents(
                    Arrays.copyOfRange(bytes, from, from + size),
                    optimizedOut.isEmpty() ? NONE : optimizedOut.get(from, from + size),
                    unavailable.isEmpty() ? NONE : unavailable.get(from, from + size));
        }
        Contents part = missing(size, false);
        for (int i = 0; i < size; i++) {
            if (offset + i >= 0 && offset + i < bytes.length) {
                int from = (int) (offset + i);
                part.bytes[i] = bytes[from];
                part.optimizedOut.set(i, optimizedOut.get(from));
                part.unavailable.set(i, unavailable.get(from));
            }
        }
        return part;
    }
}
