package dev.backstep.journal;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/** A growing byte array with the journal's primitive encodings. {@link ByteSource} reads them. */
public final class ByteSink {
    private static final int LONGEST_NUMBER = 10;

    private byte[] data = new byte[256];
    private int size;

    public int size() {
        return size;
    }

    public void clear() {
        size = 0;
    }

    /** Unsigned LEB128. */
    public ByteSink number(long value) {
        reserve(LONGEST_NUMBER);
        long rest = value;
        for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
            data[size++] = (byte) (rest | 0x80);
        }
        data[size++] = (byte) rest;
        return this;
    }

    /** Zigzag, so that small negative values stay short. */
    public ByteSink signed(long value) {
        return number(value << 1 ^ value >> 63);
    }

    public ByteSink flag(boolean value) {
        return number(value ? 1 : 0);
    }

    /** A length, then the bytes. */
    public ByteSink bytes(byte[] value) {
        return number(value.length).raw(value, value.length);
    }

    /** A length, then the other sink's bytes. */
    public ByteSink bytes(ByteSink value) {
        return number(value.size).raw(value.data, value.size);
    }

    public ByteSink text(String value) {
        return bytes(value.getBytes(StandardCharsets.UTF_8));
    }

    public ByteSink list(List<byte[]> values) {
        number(values.size());
        for (byte[] value : values) {
            bytes(value);
        }
        return this;
    }

    public byte[] toArray() {
        return Arrays.copyOf(data, size);
    }

    /** A copy of the bytes so far. */
    public ByteBuffer toBuffer() {
        return ByteBuffer.wrap(toArray());
    }

    private ByteSink raw(byte[] value, int length) {
        reserve(length);
        System.arraycopy(value, 0, data, size, length);
        size += length;
        return this;
    }

    private void reserve(int more) {
        if (data.length - size < more) {
            data = Arrays.copyOf(data, Math.max(Math.addExact(size, more), data.length * 2));
        }
    }
}
