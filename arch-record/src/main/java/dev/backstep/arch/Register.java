package dev.backstep.arch;

import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A named view of a register file: a run of its bytes, counted from the least significant byte of word 0. A view may be
 * wider than what is stored, and is then zero-extended. Each register of a set exists once, so compare by identity.
 */
public final class Register {
    /** How a register's contents are shown. */
    public enum Type {
        INTEGER,
        UNSIGNED,
        DATA_POINTER,
        CODE_POINTER,
        /** Shown with the names in {@link #flags}. */
        FLAGS,
        /** IEEE binary floating point of the register's size. */
        FLOAT,
        X87_EXTENDED,
        VECTOR
    }

    /** One bit of a flags register. */
    public record Flag(String name, int bit) {}

    /** How a register that is not simply stored is read. */
    public interface Formula {
        long of(long[] words);

        /** Whether the register's stored bytes can be worked out from its value. */
        default boolean hasInverse() {
            return false;
        }

        default long stored(long value) {
            return value;
        }
    }

    private final String name;
    private final int size;
    private final Type type;
    private final ByteOrder order;
    private final int offset;
    private final int storedBytes;
    private final List<Flag> flags;
    private final int inputWords;
    private final @Nullable Formula formula;

    private Register(
            String name,
            int size,
            Type type,
            ByteOrder order,
            int offset,
            int storedBytes,
            List<Flag> flags,
            int inputWords,
            @Nullable Formula formula) {
        this.name = name;
        this.size = size;
        this.type = type;
        this.order = order;
        this.offset = offset;
        this.storedBytes = storedBytes;
        this.flags = flags;
        this.inputWords = inputWords;
        this.formula = formula;
    }

    /** The low {@code size} bytes of the words from {@code word} on, on a little-endian CPU. */
    public static Register at(String name, int word, int size, Type type) {
        return new Register(name, size, type, ByteOrder.LITTLE_ENDIAN, 8 * word, size, List.of(), 0, null);
    }

    /** One that GDB expects and that journals do not hold. */
    public static Register untracked(String name, int size) {
        return at(name, 0, size, Type.INTEGER).storedAt(0, 0);
    }

    /** This register, with only {@code bytes} stored, that many bytes further on. */
    public Register storedAt(int skip, int bytes) {
        return new Register(name, size, type, order, offset + skip, bytes, flags, inputWords, formula);
    }

    public Register bigEndian() {
        return new Register(name, size, type, ByteOrder.BIG_ENDIAN, offset, storedBytes, flags, inputWords, formula);
    }

    /** This register with named bits, given from bit 0 up and separated by spaces, with {@code -} for no name. */
    public Register withFlags(String names) {
        List<Flag> named = new ArrayList<>();
        String[] parts = names.split(" ", -1);
        for (int bit = 0; bit < parts.length; bit++) {
            if (!parts[bit].equals("-")) {
                named.add(new Flag(parts[bit], bit));
            }
        }
        return new Register(name, size, Type.FLAGS, order, offset, storedBytes, List.copyOf(named), 0, null);
    }

    /** This register, read by a formula over {@code words} words from its first one. */
    public Register computedBy(int words, Formula by) {
        return new Register(name, size, type, order, offset, storedBytes, flags, words, by);
    }

    /**
     * This register as the home of a value of {@code bytes} bytes. That is the register itself, but for those of the x87,
     * which keep a float or a double in their own format, and a long double without its padding.
     */
    public Register holding(int bytes) {
        if (type != Type.X87_EXTENDED || bytes == size) {
            return this;
        }
        if (bytes != Float.BYTES && bytes != Double.BYTES) {
            return bytes < size || bytes > 2 * Long.BYTES
                    ? this
                    : at(name, word(), bytes, type).storedAt(0, storedBytes);
        }
        return at(name, word(), bytes, Type.FLOAT).computedBy(2, words -> {
            double value = extendedToDouble(words[word()], (int) words[word() + 1]);
            return bytes == Float.BYTES
                    ? Float.floatToRawIntBits((float) value) & 0xffffffffL
                    : Double.doubleToRawLongBits(value);
        });
    }

    private static double extendedToDouble(long significand, int signAndExponent) {
        int exponent = signAndExponent & 0x7fff;
        double magnitude = exponent == 0x7fff
                ? (significand << 1 == 0 ? Double.POSITIVE_INFINITY : Double.NaN)
                : Math.scalb((double) (significand >>> 1 | (significand & 1)), exponent - 16383 - 62);
        return signAndExponent == exponent ? magnitude : -magnitude;
    }

    public String name() {
        return name;
    }

    /** In bytes. */
    public int size() {
        return size;
    }

    public Type type() {
        return type;
    }

    public List<Flag> flags() {
        return flags;
    }

    /** The first word that it lies in. */
    public int word() {
        return offset / 8;
    }

    /** How many words it depends on. */
    public int wordCount() {
        return formula != null ? inputWords : storedBytes == 0 ? 0 : (offset % 8 + storedBytes + 7) / 8;
    }

    /** Where its least significant byte lies, as 8 * word + the byte's significance in that word. */
    public int offset() {
        return offset;
    }

    public int storedBytes() {
        return storedBytes;
    }

    /** Whether journals hold it at all. */
    public boolean isTracked() {
        return storedBytes > 0;
    }

    /** Whether it is known when the given words are not. */
    public boolean isAvailable(BitSet missingWords) {
        int missing = missingWords.nextSetBit(word());
        return isTracked() && (missing < 0 || missing >= word() + wordCount());
    }

    /** Its low 64 bits, zero-extended. */
    public long value(long[] words) {
        if (formula != null) {
            return formula.of(words);
        }
        long value = 0;
        for (int i = Math.min(storedBytes, 8) - 1; i >= 0; i--) {
            value = value << 8 | byteAt(words, offset + i);
        }
        return value;
    }

    /** Its contents in the CPU's byte order, as a store of it would leave them in memory. */
    public byte[] read(long[] words) {
        byte[] bytes = new byte[size];
        long computed = formula == null ? 0 : formula.of(words);
        for (int i = 0; i < (formula == null ? storedBytes : size); i++) {
            bytes[indexOf(i)] = (byte) (formula == null ? byteAt(words, offset + i) : computed >>> (8 * i));
        }
        return bytes;
    }

    /** Whether {@link #write} has any effect. */
    public boolean isWritable() {
        return isTracked() && (formula == null || formula.hasInverse());
    }

    /** The reverse of {@link #read}, from {@code bytes[from]} on. */
    public void write(long[] words, byte[] bytes, int from) {
        long value = 0;
        for (int i = 0; formula != null && i < size; i++) {
            value |= (bytes[from + indexOf(i)] & 0xffL) << (8 * i);
        }
        for (int i = 0; isWritable() && i < storedBytes; i++) {
            long part = formula == null ? bytes[from + indexOf(i)] : formula.stored(value) >>> (8 * i);
            int at = offset + i;
            int shift = 8 * (at % 8);
            words[at / 8] = (words[at / 8] & ~(0xffL << shift)) | (part & 0xff) << shift;
        }
    }

    private int indexOf(int significance) {
        return order.equals(ByteOrder.LITTLE_ENDIAN) ? significance : size - 1 - significance;
    }

    private static long byteAt(long[] words, int at) {
        return words[at / 8] >>> (8 * (at % 8)) & 0xff;
    }

    @Override
    public String toString() {
        return name;
    }
}
