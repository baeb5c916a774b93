package dev.backstep.journal.write;

import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.TimeUnit;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.RollCycles;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueue;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import org.jspecify.annotations.Nullable;

/**
 * Appends entries to one Chronicle queue, from one thread. Cycles roll when asked, never by the clock.
 *
 * <p>Chronicle writes through a mapping of a sparse file, where a full disk is a bus error. So while
 * Chronicle holds an excerpt open, its bytes go into place by ordinary writes, which fail in an ordinary way and take no
 * page faults; zeros after it claim the room for what Chronicle writes next.
 */
final class QueueWriter implements AutoCloseable {
    /** Chronicle allows an excerpt a quarter of this. */
    private static final int BLOCK_BYTES = 9 << 20;

    private static final int INDEX_COUNT = 256;
    private static final int INDEX_SPACING = 4096;
    /** Room for what Chronicle adds between excerpts: index blocks and the end-of-cycle word. */
    private static final byte[] MARGIN = new byte[16 << 10];
    /** Chronicle's readers look a little way past the last excerpt. */
    private static final int TAIL_BYTES = 16;

    private static final int ROOM_TO_START_BYTES = 256 << 10;

    static {
        // Chronicle would otherwise load a file named system.properties from the folder that the program runs in.
        System.setProperty("system.properties", "/dev/null");
        System.setProperty("chronicle.analytics.disable", "true");
        System.setProperty("chronicle.announcer.disable", "true");
        System.setProperty("chronicle.disk.monitor.disable", "true");
        System.setProperty("jvm.resource.tracing", "false");
        System.setProperty("disable.perf.info", "true");
    }

    private final Path folder;
    private final long journal;
    private final SingleChronicleQueue queue;
    private final ExcerptAppender appender;
    private @Nullable RandomAccessFile file;
    private int cycle;
    private int serial;
    private long length;
    private long claimed;

    QueueWriter(Path folder, long journal) throws IOException {
        this.folder = folder;
        this.journal = journal;
        Folders.makePrivate(Files.createDirectories(folder));
        requireRoom();
        queue = SingleChronicleQueueBuilder.binary(folder)
                .rollCycle(RollCycles.FAST_DAILY)
                .blockSize(BLOCK_BYTES)
                .indexCount(INDEX_COUNT)
                .indexSpacing(INDEX_SPACING)
                .timeProvider(() -> TimeUnit.DAYS.toMillis(cycle))
                .build();
        appender = queue.createAppender();
        Folders.makePrivate(folder.resolve("metadata.cq4t"));
    }

    /** The bytes used in the current cycle's file. */
    long length() {
        return length;
    }

    /** Starts the next cycle with an entry. */
    void roll(Label label, List<Piece.Stored> pieces) throws IOException {
        requireRoom();
        try (RandomAccessFile old = file) {
            long oldLength = length;
            file = null;
            cycle++;
            serial = 0;
            claimed = 0;
            append(label, pieces);
            if (old != null) {
                old.setLength(oldLength + TAIL_BYTES);
            }
        }
    }

    /** Returns the offset of the entry's first excerpt. */
    long append(Label label, List<Piece.Stored> pieces) throws IOException {
        long offset = 0;
        for (int i = 0; i < pieces.size(); i++) {
            Piece.Stored piece = pieces.get(i);
            int stored = piece.bytes().length;
            boolean last = i == pieces.size() - 1;
            Head head = new Head(
                    journal,
                    serial++,
                    label,
                    stored < piece.rawBytes(),
                    last,
                    piece.rawBytes(),
                    stored,
                    piece.checksum());
            long at = appendExcerpt(head.encode(), piece.bytes());
            offset = i == 0 ? at : offset;
        }
        return offset;
    }

    long appendExcerpt(byte[] head, byte[] body) throws IOException {
        try (DocumentContext document = appender.writingDocument()) {
            Bytes<?> out = document.wire().bytes();
            long at = out.writePosition();
            try {
                fill(at, head, body);
                out.writeSkip((long) head.length + body.length);
            } catch (IOException | RuntimeException | InternalError e) {
                document.rollbackOnClose();
                throw e;
            }
            length = out.writePosition();
            return at - Integer.BYTES;
        }
    }

    /** Copies the used part of a cycle's file into another queue's folder. */
    void copy(int which, long used, Path other) throws IOException {
        Folders.makePrivate(Files.createDirectories(other));
        Path copy = Layout.cycleFile(other, which);
        try (FileChannel in = FileChannel.open(Layout.cycleFile(folder, which));
                FileChannel out = FileChannel.open(copy, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            Folders.makePrivate(copy);
            for (long at = 0; at < used + TAIL_BYTES; ) {
                long step = in.transferTo(at, used + TAIL_BYTES - at, out);
                if (step == 0) {
                    throw new EOFException("a file of the journal was cut short");
                }
                at += step;
            }
        }
    }

    /** A writer that goes on from here in a copy of this queue, which must have one cycle. */
    QueueWriter continuedIn(Path copy) throws IOException {
        QueueWriter writer = new QueueWriter(copy, journal);
        writer.serial = serial;
        writer.length = length;
        return writer;
    }

    void delete(int oldCycle) throws IOException {
        Files.delete(Layout.cycleFile(folder, oldCycle));
        queue.refreshDirectoryListing();
    }

    /** Closes the queue, and cuts the unused part off its last file. */
    @Override
    public void close() throws IOException {
        try (RandomAccessFile last = file) {
            file = null;
            appender.close();
            queue.close();
            if (last != null) {
                last.setLength(length + TAIL_BYTES);
            }
        }
    }

    private void fill(long at, byte[] head, byte[] body) throws IOException {
        if (file == null) {
            Path path = Layout.cycleFile(folder, cycle);
            Folders.makePrivate(path);
            file = new RandomAccessFile(path.toFile(), "rw");
        }
        file.seek(at);
        file.write(head);
        file.write(body);
        long end = at + head.length + body.length;
        if (claimed < end + MARGIN.length / 2) {
            file.write(MARGIN);
            claimed = end + MARGIN.length;
        }
    }

    /** Chronicle writes a new file's header before its room can be claimed. */
    private void requireRoom() throws IOException {
        File place = folder.toFile();
        if (place.getTotalSpace() > 0 && place.getUsableSpace() < ROOM_TO_START_BYTES) {
            throw new IOException("No space left on device");
        }
    }
}
