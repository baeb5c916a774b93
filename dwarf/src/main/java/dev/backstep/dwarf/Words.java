package dev.backstep.dwarf;

import java.math.BigInteger;
import java.nio.ByteOrder;

/** Converts between numbers and their bytes in a target's byte order. */
public final class Words {
    private Words() {}

    /** The low 64 bits of the unsigned number that {@code bytes} hold. */
    public static long toLong(byte[] bytes, ByteOrder order) {
        long value = 0;
        for (int i = Math.min(bytes.length, Long.BYTES) - 1; i >= 0; i--) {
            value = (value << 8) | (bytes[index(i, bytes.length, order)] & 0xff);
        }
        return value;
    }

    /** {@code value} in {@code size} bytes, cut down or padded with zeros. */
    public static byte[] toBytes(long value, int size, ByteOrder order) {
        return toBytes(value, size, order, false);
    }

    /** Likewise, but padded with the sign if {@code signed}. */
    public static byte[] toBytes(long value, int size, ByteOrder order, boolean signed) {
        byte[] bytes = new byte[size];
        for (int i = 0; i < size; i++) {
            bytes[index(i, size, order)] = (byte) (i < Long.BYTES ? value >>> (8 * i) : signed ? value >> 63 : 0);
        }
        return bytes;
    }

    /** The number that {@code bytes} hold, however many they are. */
    public static BigInteger toBigInteger(byte[] bytes, ByteOrder order, boolean signed) {
        if (bytes.length <= Long.BYTES) {
            long word = toLong(bytes, order);
            if (signed || word >= 0) {
                return BigInteger.valueOf(signed ? signExtend(word, bytes.length) : word);
            }
        }
        byte[] big = new byte[bytes.length];
        for (int i = 0; i < big.length; i++) {
            big[big.length - 1 - i] = bytes[index(i, bytes.length, order)];
        }
        return signed ? new BigInteger(big) : new BigInteger(1, big);
    }

    /** {@code number} in {@code size} bytes, cut down or padded with its sign. */
    public static byte[] toBytes(BigInteger number, int size, ByteOrder order) {
        byte[] big = number.toByteArray();
        byte[] bytes = new byte[size];
        for (int i = 0; i < size; i++) {
            bytes[index(i, size, order)] = i < big.length ? big[big.length - 1 - i] : (byte) (number.signum() >> 1);
        }
        return bytes;
    }

    /** The number whose low {@code bits} are all set. */
    public static BigInteger mask(int bits) {
        return BigInteger.ONE.shiftLeft(bits).subtract(BigInteger.ONE);
    }

    /** The {@code size} least significant bytes of a number, padded with zeros if it has fewer. */
    public static byte[] resize(byte[] bytes, int size, ByteOrder order) {
        byte[] resized = new byte[size];
        for (int i = 0; i < Math.min(size, bytes.length); i++) {
            resized[index(i, size, order)] = bytes[index(i, bytes.length, order)];
        }
        return resized;
    }

    public static long signExtend(long value, int size) {
        int unused = size >= Long.BYTES ? 0 : Long.SIZE - 8 * size;
        return (value << unused) >> unused;
    }

    public static long truncate(long value, int size) {
        return size >= Long.BYTES ? value : value & ((1L << (8 * size)) - 1);
    }

    private static int index(int significance, int size, ByteOrder order) {
        return order.equals(ByteOrder.LITTLE_ENDIAN) ? significance : size - 1 - significance;
    }
}
