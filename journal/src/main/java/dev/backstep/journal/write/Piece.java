package dev.backstep.journal.write;

import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.Zstandard;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The uncompressed body of one excerpt.
 *
 * @param raw from index 0 to its limit
 * @param footprint the memory that it holds until it is released
 * @param release to be run exactly once
 */
record Piece(ByteBuffer raw, int footprint, Runnable release) {
    /** A piece as it goes to disk. */
    record Stored(byte[] bytes, int rawBytes, int checksum, int level) {}

    static final Runnable NOTHING = () -> {};

    /** Takes over a slab, filled up to its position. */
    static Piece ofSlab(ByteBuffer slab) {
        return new Piece(slab.slice(0, slab.position()), Slabs.BYTES, () -> Slabs.give(slab));
    }

    /** Copies at most a slab's worth. */
    static Piece copyOf(ByteBuffer bytes) {
        if (bytes.remaining() > Slabs.BYTES / 2) {
            return ofSlab(Slabs.take().put(bytes.duplicate()));
        }
        return new Piece(
                ByteBuffer.allocate(bytes.remaining()).put(bytes.duplicate()).flip(), bytes.remaining(), NOTHING);
    }

    static List<Piece> copiesOf(ByteBuffer bytes) {
        List<Piece> pieces = new ArrayList<>();
        for (ByteBuffer part : split(bytes, Slabs.BYTES)) {
            pieces.add(copyOf(part));
        }
        return pieces;
    }

    /** Pieces that read the buffer in place, and release it when the last of them is done. */
    static List<Piece> borrow(ByteBuffer bytes, Runnable release) {
        List<ByteBuffer> parts = split(bytes, Layout.MAX_PIECE_BYTES);
        AtomicInteger left = new AtomicInteger(parts.size());
        Runnable releaseOne = () -> {
            if (left.decrementAndGet() == 0) {
                release.run();
            }
        };
        List<Piece> pieces = new ArrayList<>();
        for (ByteBuffer part : parts) {
            pieces.add(new Piece(part, part.limit(), releaseOne));
        }
        return pieces;
    }

    /** At least one part, though it be empty. */
    static List<ByteBuffer> split(ByteBuffer bytes, int size) {
        List<ByteBuffer> parts = new ArrayList<>();
        int at = bytes.position();
        do {
            int length = Math.min(size, bytes.limit() - at);
            parts.add(bytes.slice(at, length));
            at += length;
        } while (at < bytes.limit());
        return parts;
    }

    /** Compresses the piece if that helps, and releases it. */
    Stored store(int level) {
        try {
            byte[] bytes = Zstandard.compress(raw, level);
            if (bytes == null) {
                bytes = new byte[raw.limit()];
                raw.get(0, bytes);
            }
            return new Stored(bytes, raw.limit(), Head.checksum(bytes, 0, bytes.length), level);
        } finally {
            release.run();
        }
    }
}
