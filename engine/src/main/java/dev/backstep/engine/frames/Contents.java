package dev.backstep.engine.frames;

import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.target.Bytes;
import java.util.BitSet;

/** The bytes of a value. Those that the compiler dropped, or that the recording lacks, are zero and marked. */
public record Contents(byte[] bytes, BitSet optimizedOut, BitSet unavailable) {
    static Contents known(byte[] bytes) {
        return new Contents(bytes, new BitSet(0), new BitSet(0));
    }

    static Contents of(Bytes bytes) {
        return new Contents(bytes.data(), new BitSet(0), bytes.missing());
    }

    static Contents missing(int size, boolean isUnavailable) {
        Contents contents = known(new byte[size]);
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
    Contents slice(long offset, int size) {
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
