package dev.backstep.journal;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Reads what a {@link ByteSink} wrote. The bytes are untrusted: every fault is a {@link JournalException}. */
public final class ByteSource {
    private final byte[] data;
    private final int end;
    private final String subject;
    private int at;

    /** The subject names the bytes in messages. */
    public ByteSource(byte[] data, String subject) {
        this(data, 0, data.length, subject);
    }

    private ByteSource(byte[] data, int at, int end, String subject) {
        this.data = data;
        this.at = at;
        this.end = end;
        this.subject = subject;
    }

    public boolean hasMore() {
        return at < end;
    }

    public long number() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            require(at < end, "ends too soon");
            byte next = data[at++];
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return value;
            }
        }
        throw JournalException.damaged(subject + " holds an overlong number");
    }

    public long signed() {
        long value = number();
        return value >>> 1 ^ -(value & 1);
    }

    /** A number from 0 to a limit. */
    public long upTo(long limit) {
        long value = number();
        require(value >= 0 && value <= limit, "holds a number that is out of range");
        return value;
    }

    /** A number that fits a non-negative int. */
    public int index() {
        return (int) upTo(Integer.MAX_VALUE);
    }

    public int signedInt() {
        long value = signed();
        require(value == (int) value, "holds a number that is out of range");
        return (int) value;
    }

    /** The number of items that follow, each of at least one byte. */
    public int count() {
        int count = index();
        require(count <= end - at, "ends too soon");
        return count;
    }

    public boolean flag() {
        return upTo(1) == 1;
    }

    public <T> T choice(T[] values) {
        return values[(int) upTo(values.length - 1)];
    }

    public byte[] bytes() {
        int length = count();
        at += length;
        return Arrays.copyOfRange(data, at - length, at);
    }

    /** The next length-prefixed bytes, as a source of their own. */
    public ByteSource nested() {
        int length = count();
        at += length;
        return new ByteSource(data, at - length, at, subject);
    }

    public String text() {
        return new String(bytes(), StandardCharsets.UTF_8);
    }

    public List<byte[]> list() {
        List<byte[]> values = new ArrayList<>();
        for (int left = count(); left > 0; left--) {
            values.add(bytes());
        }
        return List.copyOf(values);
    }

    /** Reports damage unless a condition holds; the fault completes a sentence about the subject. */
    public void require(boolean condition, String fault) {
        if (!condition) {
            throw JournalException.damaged(subject + " " + fault);
        }
    }
}
