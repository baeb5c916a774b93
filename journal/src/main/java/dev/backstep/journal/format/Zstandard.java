package dev.backstep.journal.format;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import com.github.luben.zstd.util.Native;
import dev.backstep.journal.JournalException;
import java.io.File;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/**
 * Compresses and expands one excerpt's body, on any thread. Native code only sees direct buffers: pinning an array
 * holds up the garbage collector, which with several busy threads ends in spurious out-of-memory errors.
 */
public final class Zstandard {
    private static final int SMALLEST_WORTH_COMPRESSING = 256;
    private static final Deque<Zstandard> IDLE = new ConcurrentLinkedDeque<>();

    private final ZstdCompressCtx compressor = new ZstdCompressCtx();
    private final ZstdDecompressCtx expander = new ZstdDecompressCtx();
    private ByteBuffer input = ByteBuffer.allocateDirect(0);
    private ByteBuffer output = ByteBuffer.allocateDirect(0);

    private Zstandard() {}

    /** The buffer's bytes up to its limit, compressed; null if that would not make them smaller. */
    public static byte @Nullable [] compress(ByteBuffer raw, int level) {
        int length = raw.limit();
        if (length < SMALLEST_WORTH_COMPRESSING) {
            return null;
        }
        Zstandard codec = take();
        try {
            ByteBuffer source = codec.direct(raw);
            codec.output = atLeast(codec.output, length + length / 128 + 1024);
            codec.compressor.setLevel(level);
            int size = codec.compressor.compressDirectByteBuffer(
                    codec.output, 0, codec.output.capacity(), source, 0, length);
            if (size >= length) {
                return null;
            }
            byte[] stored = new byte[size];
            codec.output.get(0, stored);
            return stored;
        } finally {
            IDLE.push(codec);
        }
    }

    /** Expands a buffer's bytes up to its limit, and appends them to another. False if they are not a frame of exactly that length. */
    public static boolean expand(ByteBuffer stored, int length, ByteBuffer into) {
        Zstandard codec = take();
        try {
            ByteBuffer source = codec.direct(stored);
            if (into.isDirect()) {
                return codec.expandDirect(source, stored.limit(), length, into);
            }
            codec.output = atLeast(codec.output, length).clear();
            boolean whole = codec.expandDirect(source, stored.limit(), length, codec.output);
            into.put(codec.output.slice(0, codec.output.position()));
            return whole;
        } catch (ZstdException e) {
            return false;
        } finally {
            IDLE.push(codec);
        }
    }

    private boolean expandDirect(ByteBuffer source, int storedBytes, int length, ByteBuffer into) {
        int expanded = expander.decompressDirectByteBuffer(into, into.position(), length, source, 0, storedBytes);
        into.position(into.position() + expanded);
        return expanded == length;
    }

    private static Zstandard take() {
        Zstandard idle = IDLE.poll();
        if (idle != null) {
            return idle;
        }
        loadLibrary();
        return new Zstandard();
    }

    /** The library is unpacked, loaded and deleted. Hardened machines run nothing from their temporary folder. */
    private static void loadLibrary() {
        List<String> folders = List.of(System.getProperty("java.io.tmpdir"), System.getProperty("user.home"));
        LinkageError failure = null;
        for (String folder : folders) {
            try {
                Native.load(new File(folder));
                return;
            } catch (LinkageError e) {
                failure = e;
            }
        }
        throw new JournalException(
                "cannot load the zstd library: " + String.join(" or ", folders)
                        + " must have room, and allow programs to run",
                Objects.requireNonNull(failure));
    }

    private ByteBuffer direct(ByteBuffer bytes) {
        if (bytes.isDirect()) {
            return bytes;
        }
        input = atLeast(input, bytes.limit());
        return input.put(0, bytes, 0, bytes.limit());
    }

    private static ByteBuffer atLeast(ByteBuffer buffer, int size) {
        return buffer.capacity() >= size ? buffer : ByteBuffer.allocateDirect(Math.max(size, 2 * buffer.capacity()));
    }
}
