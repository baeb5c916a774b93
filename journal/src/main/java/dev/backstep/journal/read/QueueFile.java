package dev.backstep.journal.read;

import dev.backstep.journal.ByteSource;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.Zstandard;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the excerpts of one Chronicle queue file, from any thread.
 *
 * <p>It follows Chronicle's framing itself. Chronicle's own reader loads the classes that a file names, stalls on a
 * half-written excerpt and faults on a cut mapping, so it cannot be given a stranger's file. Reads go through a {@link
 * RandomAccessFile}, which unlike a channel is not closed when a reading thread is interrupted.
 */
final class QueueFile implements AutoCloseable {
    /** One entry, of which only the heads have been read. {@code next} is the offset that follows it. */
    record Entry(List<Excerpt> excerpts, long rawBytes, long next) {
        Head head() {
            return excerpts.get(0).head();
        }

        Label label() {
            return head().label();
        }

        long offset() {
            return excerpts.get(0).offset();
        }
    }

    /** An excerpt, at the offset of its length word. */
    record Excerpt(long offset, Head head) {}

    private record Frame(long offset, int length, byte[] start) {
        long next() {
            return offset + Integer.BYTES + (length + 3 & ~3);
        }
    }

    private static final int UNFINISHED = 1 << 31;
    private static final int METADATA = 1 << 30;
    /** Chronicle writes at most its header and two index blocks in a row. */
    private static final int MAX_METADATA_RUN = 8;
    /** Holds an excerpt's body as stored. */
    private static final ThreadLocal<byte[]> SCRATCH = ThreadLocal.withInitial(() -> new byte[0]);

    private final RandomAccessFile file;
    private final String name;

    QueueFile(Path path) {
        name = path.subpath(path.getNameCount() - 2, path.getNameCount()).toString();
        if (!Files.isRegularFile(path)) {
            throw JournalException.damaged(name + " is missing");
        }
        try {
            file = new RandomAccessFile(path.toFile(), "r");
        } catch (IOException e) {
            throw new JournalException("cannot read " + e.getMessage(), e);
        }
    }

    /** Checks the format mark, and returns the offset after it. */
    long checkFormatMark() {
        Frame frame = frameAt(0);
        if (frame == null || frame.length() != Layout.MARK_BYTES) {
            throw JournalException.damaged(name + " does not start with a format mark");
        }
        byte[] mark = Arrays.copyOfRange(frame.start(), Integer.BYTES, Integer.BYTES + Layout.MARK_BYTES);
        int version = Layout.versionOf(mark);
        if (version < 1 || !Arrays.equals(mark, Layout.formatMark(version))) {
            throw damaged(frame.offset(), "is not a format mark");
        }
        if (version > Layout.VERSION) {
            throw JournalException.newer("format " + version);
        }
        return frame.next();
    }

    /** The first entry at or after an offset, or null if the file ends before a whole one. */
    @Nullable
    Entry entryAt(long offset) {
        List<Excerpt> excerpts = new ArrayList<>(1);
        long rawBytes = 0;
        for (Frame frame = frameAt(offset); frame != null; frame = frameAt(frame.next())) {
            Head head = Head.decode(frame.start(), Integer.BYTES);
            int padding = head == null ? 0 : frame.length() - Head.BYTES - head.storedBytes();
            if (head == null || padding < 0 || padding > 3) {
                throw damaged(frame.offset(), "has a damaged head");
            }
            if (!excerpts.isEmpty()
                    && !follows(excerpts.get(excerpts.size() - 1).head(), head)) {
                throw damaged(frame.offset(), "is out of place");
            }
            excerpts.add(new Excerpt(frame.offset(), head));
            rawBytes += head.rawBytes();
            if (rawBytes > Layout.MAX_ENTRY_BYTES) {
                throw damaged(frame.offset(), "makes its entry too large");
            }
            if (head.last()) {
                return new Entry(excerpts, rawBytes, frame.next());
            }
        }
        return null;
    }

    /** The entry after another, or the file's first; it must be the next in order, of this journal. */
    @Nullable
    Entry entryAfter(@Nullable Entry previous, long journal) {
        Entry entry = entryAt(previous == null ? 0 : previous.next());
        int serial = previous == null
                ? 0
                : previous.head().serial() + previous.excerpts().size();
        if (entry != null && entry.head().journal() != journal) {
            throw damaged(entry.offset(), "belongs to another journal");
        }
        if (entry != null && entry.head().serial() != serial) {
            throw damaged(entry.offset(), "is out of place");
        }
        return entry;
    }

    /** The entry that a directory promises at an offset. */
    Entry expect(long offset, long journal, int kind, long key) {
        Entry entry = entryAt(offset);
        if (entry == null) {
            throw damaged(offset, "is missing or cut short");
        }
        if (entry.head().journal() != journal
                || entry.label().kind() != kind
                || entry.label().a() != key) {
            throw damaged(offset, "is out of place");
        }
        return entry;
    }

    byte[] body(Entry entry) {
        ByteBuffer body = ByteBuffer.allocate((int) entry.rawBytes());
        readBody(entry, body);
        return body.array();
    }

    ByteSource source(Entry entry) {
        return new ByteSource(body(entry), describe(entry.offset()));
    }

    /** Checks an entry's body, and appends it to a buffer. */
    void readBody(Entry entry, ByteBuffer into) {
        for (Excerpt excerpt : entry.excerpts()) {
            Head head = excerpt.head();
            int length = head.storedBytes();
            byte[] stored = scratch(length);
            if (read(excerpt.offset() + Integer.BYTES + Head.BYTES, stored, length) < length) {
                throw damaged(excerpt.offset(), "is cut short");
            }
            if (Head.checksum(stored, 0, length) != head.bodyChecksum()) {
                throw damaged(excerpt.offset(), "fails its checksum");
            }
            if (!head.compressed()) {
                into.put(stored, 0, length);
            } else if (!Zstandard.expand(ByteBuffer.wrap(stored, 0, length), head.rawBytes(), into)) {
                throw damaged(excerpt.offset(), "does not decompress");
            }
        }
    }

    JournalException damaged(long offset, String fault) {
        return JournalException.damaged(describe(offset) + " " + fault);
    }

    synchronized long length() {
        try {
            return file.length();
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    @Override
    public synchronized void close() {
        try {
            file.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static byte[] scratch(int length) {
        if (SCRATCH.get().length < length) {
            SCRATCH.set(new byte[Math.min(2 * length, Layout.MAX_PIECE_BYTES)]);
        }
        return SCRATCH.get();
    }

    private String describe(long offset) {
        return "the excerpt at byte " + offset + " of " + name;
    }

    private static boolean follows(Head previous, Head head) {
        Label a = previous.label();
        Label b = head.label();
        return head.serial() == previous.serial() + 1
                && head.journal() == previous.journal()
                && a.kind() == b.kind()
                && a.a() == b.a()
                && previous.rawBytes() > 0;
    }

    /** The next whole excerpt, passing over Chronicle's own metadata unread. */
    private @Nullable Frame frameAt(long offset) {
        long at = offset;
        for (int run = 0; run <= MAX_METADATA_RUN; run++) {
            byte[] start = new byte[Integer.BYTES + Head.BYTES];
            int word = read(at, start, start.length) < Integer.BYTES
                    ? 0
                    : ByteBuffer.wrap(start).order(ByteOrder.LITTLE_ENDIAN).getInt();
            Frame frame = new Frame(at, word & ~(UNFINISHED | METADATA), start);
            if (word == 0 || (word & UNFINISHED) != 0 || at + Integer.BYTES + frame.length() > length()) {
                return null;
            }
            if ((word & METADATA) == 0) {
                return frame;
            }
            at = frame.next();
        }
        throw damaged(offset, "is not one of a journal");
    }

    private synchronized int read(long offset, byte[] into, int length) {
        try {
            file.seek(offset);
            int done = 0;
            for (int step; done < length && (step = file.read(into, done, length - done)) > 0; ) {
                done += step;
            }
            return done;
        } catch (IOException e) {
            throw unreadable(e);
        }
    }

    private JournalException unreadable(IOException cause) {
        return new JournalException("cannot read the journal's " + name + ": " + cause.getMessage(), cause);
    }
}
