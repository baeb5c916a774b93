package dev.backstep.cli.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.arch.Architecture;
import java.io.ByteArrayOutputStream;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Builds a C structure with an architecture's word size and byte order. */
final class Fields {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final Architecture architecture;

    Fields(Architecture architecture) {
        this.architecture = architecture;
    }

    /** Integers of one size. */
    Fields integers(int bytes, long... values) {
        boolean little = architecture.byteOrder().equals(ByteOrder.LITTLE_ENDIAN);
        for (long value : values) {
            for (int i = 0; i < bytes; i++) {
                out.write((int) (value >>> (8 * (little ? i : bytes - 1 - i))));
            }
        }
        return this;
    }

    /** Integers as wide as a pointer, aligned. */
    Fields words(long... values) {
        return align(architecture.pointerBytes()).integers(architecture.pointerBytes(), values);
    }

    Fields bytes(byte[] bytes) {
        out.writeBytes(bytes);
        return this;
    }

    /** Text that ends in a zero. */
    Fields text(String text) {
        return bytes(text.getBytes(UTF_8)).integers(1, 0);
    }

    /** Text cut or padded to fill an array, whose last byte is zero. */
    Fields text(String text, int size) {
        return bytes(Arrays.copyOf(text.getBytes(UTF_8), size - 1)).integers(1, 0);
    }

    Fields align(int multiple) {
        return bytes(new byte[Math.floorMod(-out.size(), multiple)]);
    }

    byte[] toBytes() {
        return out.toByteArray();
    }
}
