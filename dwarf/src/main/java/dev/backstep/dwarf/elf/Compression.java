package dev.backstep.dwarf.elf;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.InflaterInputStream;

/** Expands compressed sections. Memory grows with the data that really comes out, not with the size claimed. */
final class Compression {
    static final int MAX_SIZE = 1 << 30;

    private static final int ZLIB = 1;
    private static final int ZSTD = 2;
    private static final int USUAL_RATIO = 8;

    private Compression() {}

    static ByteBuffer expand(Section section, ByteBuffer stored, int wordSize) {
        ByteReader in = new ByteReader(section.name(), stored);
        long method = ZLIB;
        long size;
        if (section.isCompressed()) {
            method = in.u32();
            in.skip(wordSize - 4L);
            size = in.unsigned(wordSize);
            in.skip(wordSize);
        } else if (section.name().startsWith(".zdebug")) {
            in.skip("ZLIB".length());
            size = ByteBuffer.wrap(in.bytes(Long.BYTES)).getLong();
        } else {
            return stored;
        }
        if (size < 0 || size > MAX_SIZE) {
            throw new DwarfException("section " + section.name() + " claims to hold more than 1 GiB");
        }
        if (method != ZLIB && method != ZSTD) {
            throw in.fault("unknown compression method " + method);
        }
        byte[] packed = in.bytes(in.remaining());
        try (InputStream stream = method == ZLIB ? zlib(packed) : Zstd.open(packed)) {
            return ByteBuffer.wrap(read(stream, (int) size, packed.length)).order(stored.order());
        } catch (IOException e) {
            throw new DwarfException("section " + section.name() + " does not decompress: " + e.getMessage(), e);
        }
    }

    private static InputStream zlib(byte[] packed) {
        return new InflaterInputStream(new ByteArrayInputStream(packed)) {
            {
                buf = new byte[1 << 16];
            }
        };
    }

    private static byte[] read(InputStream stream, int size, int packedSize) throws IOException {
        byte[] bytes = new byte[(int) Math.min(size, (long) USUAL_RATIO * packedSize + 1)];
        int filled = stream.readNBytes(bytes, 0, bytes.length);
        while (filled == bytes.length && filled < size) {
            bytes = Arrays.copyOf(bytes, (int) Math.min(size, 2L * filled));
            filled += stream.readNBytes(bytes, filled, bytes.length - filled);
        }
        if (filled != size || stream.read() >= 0) {
            throw new IOException("its size is not the one stated");
        }
        return bytes;
    }

    /** A class of its own, so that the native library loads only for a file that needs it. */
    private static final class Zstd {
        static InputStream open(byte[] packed) throws IOException {
            return new ZstdInputStreamNoFinalizer(new ByteArrayInputStream(packed));
        }
    }
}
