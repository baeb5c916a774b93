package dev.backstep.engine.target;

import java.util.BitSet;

/** Bytes of which some may be unavailable. Those read as zero in {@code data}, and are set in {@code missing}. */
public record Bytes(byte[] data, BitSet missing) {

    public static Bytes unavailable(int length) {
        BitSet missing = new BitSet(length);
        missing.set(0, length);
        return new Bytes(new byte[length], missing);
    }

    public boolean isComplete() {
        return missing.isEmpty();
    }
}
