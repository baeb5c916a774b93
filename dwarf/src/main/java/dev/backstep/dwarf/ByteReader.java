package dev.backstep.dwarf;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/** A cursor over one section. Every read is checked, and a fault names the section and the offset. */
public final class ByteReader {
    private static final int MAX_LEB_BYTES = 20;

    private final String section;
    private final ByteBuffer data;
    private final int limit;
    private int position;

    /** Reads {@code data} from 0 to its limit, in its byte order, without touching its position. */
    public ByteReader(String section, ByteBuffer data) {
        this(section, data, 0, data.limit());
    }

    private ByteReader(String section, ByteBuffer data, int position, int limit) {
        this.section = section;
        this.data = data;
        this.position = position;
        this.limit = limit;
    }

    /** A new cursor at {@code offset} in the section, with the same limit. */
    public ByteReader at(long offset) {
        ByteReader other = new ByteReader(section, data, position, limit);
        other.seek(offset);
        return other;
    }

    public ByteReader copy() {
        return new ByteReader(section, data, position, limit);
    }

    /** Passes over {@code length} bytes, and gives a cursor confined to them. Offsets stay those of the section. */
    public ByteReader take(long length) {
        int start = advance(length);
        return new ByteReader(section, data, start, position);
    }

    public void seek(long offset) {
        if (offset < 0 || offset > limit) {
            throw new DwarfException("offset 0x" + Long.toHexString(offset) + " is outside " + section);
        }
        position = (int) offset;
    }

    public void skip(long count) {
        advance(count);
    }

    public int position() {
        return position;
    }

    public int limit() {
        return limit;
    }

    public int remaining() {
        return limit - position;
    }

    public boolean hasMore() {
        return position < limit;
    }

    public ByteOrder order() {
        return data.order();
    }

    public int u8() {
        return data.get(advance(1)) & 0xff;
    }

    public int u16() {
        return data.getShort(advance(2)) & 0xffff;
    }

    public long u32() {
        return data.getInt(advance(4)) & 0xffffffffL;
    }

    public long u64() {
        return data.getLong(advance(8));
    }

    /** An unsigned number of 1 to 8 bytes. */
    public long unsigned(int size) {
        return switch (size) {
            case 1 -> u8();
            case 2 -> u16();
            case 4 -> u32();
            case 8 -> u64();
            case 3, 5, 6, 7 -> Words.toLong(bytes(size), order());
            default -> throw fault("a number of " + size + " bytes");
        };
    }

    public long signed(int size) {
        return Words.signExtend(unsigned(size), size);
    }

    public long uleb() {
        return leb(false);
    }

    public long sleb() {
        return leb(true);
    }

    private long leb(boolean signed) {
        long value = 0;
        for (int shift = 0; shift < 7 * MAX_LEB_BYTES; shift += 7) {
            int next = u8();
            if (shift < Long.SIZE) {
                value |= (long) (next & 0x7f) << shift;
            }
            if (next < 0x80) {
                boolean negative = signed && (next & 0x40) != 0 && shift + 7 < Long.SIZE;
                return negative ? value | (-1L << (shift + 7)) : value;
            }
        }
        throw fault("an endless number");
    }

    public byte[] bytes(long count) {
        int start = advance(count);
        byte[] bytes = new byte[(int) count];
        data.get(start, bytes);
        return bytes;
    }

    /** A string that ends in a zero byte: UTF-8, or Latin-1 if it is not valid as that. */
    public String string() {
        int start = position;
        skipString();
        byte[] bytes = new byte[position - start - 1];
        data.get(start, bytes);
        String text = new String(bytes, StandardCharsets.UTF_8);
        return text.indexOf('\ufffd') < 0 ? text : new String(bytes, StandardCharsets.ISO_8859_1);
    }

    public void skipString() {
        for (int i = position; i < limit; i++) {
            if (data.get(i) == 0) {
                position = i + 1;
                return;
            }
        }
        throw fault("a string with no end");
    }

    /** The bytes of a unit, table or entry that begins with its length, and the size of the offsets inside it. */
    public record Contribution(ByteReader body, int offsetSize) {}

    /** Reads a DWARF initial length, in the 32-bit or the 64-bit format, and passes over what it measures. */
    public Contribution contribution() {
        long length = u32();
        return length == 0xffffffffL ? new Contribution(take(u64()), 8) : new Contribution(take(length), 4);
    }

    /** An exception saying that {@code what} was found here. */
    public DwarfException fault(String what) {
        return new DwarfException(what + " at offset 0x" + Integer.toHexString(position) + " of " + section);
    }

    private int advance(long count) {
        if (count < 0 || count > limit - position) {
            throw fault("data cut short");
        }
        int start = position;
        position += (int) count;
        return start;
    }
}
