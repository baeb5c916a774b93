package dev.backstep.journal.write;

import dev.backstep.journal.Block;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.CycleNotes;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import dev.backstep.journal.TimedEvent;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/**
 * Writes a journal folder. The caller's thread gathers history into segments, and hands them to the {@link Pipeline},
 * through a {@link Window} if the journal is deferred or keeps only its latest history. A timer sends on what would
 * otherwise wait; it is the only reason for the locking here.
 */
public final class FolderWriter implements JournalWriter {
    /** A log of this size is compressed where it lies; a smaller one is copied. */
    private static final int LARGE_LOG_BYTES = Slabs.BYTES / 2;

    private static final int MAX_LOG_BYTES = Layout.MAX_ENTRY_BYTES - Slabs.BYTES;
    private static final long SEAL_EVERY_MILLIS = 500;

    private final Path folder;
    private final long maxSegmentInstructions;
    private final Pipeline pipeline;
    private final @Nullable Window window;
    private final Outlet outlet;
    private final CatalogueBuilder catalogue;
    private final SegmentBuilder segment = new SegmentBuilder();
    private final @Nullable CycleNotes notes;
    /** Events that lie inside a chunk that has yet to come. */
    private final Deque<TimedEvent> early = new ArrayDeque<>();

    private byte[] notesAtSegmentStart = {};
    private long lastEventPosition;
    /** A reader counts an image only once a segment follows it, and a journal only once it has a segment. */
    private boolean needsSegment = true;

    private boolean sealedLately;
    private boolean closed;

    public FolderWriter(Path folder, Header header, Retention retention) {
        Folders.create(folder);
        this.folder = folder;
        long last = retention.lastInstructions();
        maxSegmentInstructions = last > 0 ? Math.max(1, last / 4) : Long.MAX_VALUE;
        pipeline = new Pipeline(new Store(folder.toAbsolutePath(), retention), new Levels(header.mode()));
        window = retention.deferred() || last > 0 ? new Window(retention, pipeline) : null;
        outlet = window != null ? window : pipeline;
        catalogue = new CatalogueBuilder(header, outlet);
        boolean trims = last > 0 || retention.maxBytes() < Retention.DEFAULT.maxBytes();
        notes = trims && header.mode() == Mode.BTRACE
                ? ServiceLoader.load(CycleNotes.class).findFirst().orElse(null)
                : null;
        if (notes != null) {
            notes.begin(header);
        }
        if (!retention.deferred()) {
            pipeline.start();
            Pipeline.daemons("journal-timer").newThread(this::sealRegularly).start();
        }
    }

    /** Programs log a byte or two for each instruction, and rarely under a quarter of one. */
    @Override
    public long maxChunkBytes() {
        return Math.max(Integer.BYTES, maxSegmentInstructions / 4);
    }

    @Override
    public synchronized int addRecipe(byte[] recipe) {
        check();
        if (notes != null) {
            notes.recipe(recipe);
        }
        return catalogue.addRecipe(recipe);
    }

    @Override
    public synchronized int addBlock(Block block) {
        check();
        if (notes != null) {
            notes.block(block);
        }
        return catalogue.addBlock(block);
    }

    @Override
    public synchronized int addContent(ByteBuffer content) {
        check();
        int id = catalogue.addContent(content);
        if (notes != null) {
            notes.content(id, content);
        }
        return id;
    }

    @Override
    public synchronized long position() {
        return segment.end();
    }

    @Override
    public void chunk(int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        add(thread, instructions, first, last, log, release, window == null);
    }

    @Override
    public void chunkToKeep(
            int thread, long instructions, long[] first, long[] last, ByteBuffer log, Runnable release) {
        add(thread, instructions, first, last, log, release, true);
    }

    private synchronized void add(
            int thread,
            long instructions,
            long[] first,
            long[] last,
            ByteBuffer log,
            Runnable release,
            boolean mayBorrow) {
        boolean lent = false;
        try {
            check();
            int bytes = log.remaining();
            if (instructions < 0 || bytes > MAX_LOG_BYTES) {
                throw new IllegalArgumentException(
                        "a chunk of " + instructions + " instructions in " + bytes + " bytes");
            }
            if (bytes < LARGE_LOG_BYTES && !segment.hasRoomFor(bytes)) {
                seal();
            }
            if (notes != null) {
                notes.chunk(new Chunk(
                        thread,
                        segment.end(),
                        instructions,
                        first,
                        last,
                        log.slice().order(ByteOrder.LITTLE_ENDIAN)));
            }
            segment.addChunk(thread, instructions, first, last, bytes);
            if (bytes < LARGE_LOG_BYTES) {
                segment.addSmallLog(log);
            } else {
                lent = mayBorrow;
                segment.addLargeLog(lent ? Piece.borrow(log, release) : Piece.copiesOf(log));
            }
        } finally {
            if (!lent) {
                release.run();
            }
        }
        while (!early.isEmpty() && early.getFirst().position() <= segment.end()) {
            TimedEvent reached = early.remove();
            place(reached.position(), reached.event());
        }
        if (segment.isFull() || segment.instructions() >= maxSegmentInstructions) {
            seal();
        }
    }

    @Override
    public synchronized void event(long position, Event event) {
        check();
        if (position < Math.max(lastEventPosition, segment.end())) {
            throw new IllegalArgumentException("an event at position " + position + " comes too late");
        }
        lastEventPosition = position;
        for (Event part : LargeEvents.split(event)) {
            if (position > segment.end()) {
                early.add(new TimedEvent(position, 0, part));
            } else {
                place(position, part);
                if (segment.isFull()) {
                    seal();
                }
            }
        }
    }

    @Override
    public synchronized void finalImage(int space, long address, ByteBuffer bytes) {
        check();
        if ((address | bytes.remaining()) % Layout.PAGE_BYTES != 0) {
            throw new IllegalArgumentException("an image must be whole pages");
        }
        if (!segment.isEmpty()) {
            seal();
        }
        long at = address;
        for (ByteBuffer part : Piece.split(bytes, Slabs.BYTES)) {
            Entry entry = new Entry(new Label(Kind.IMAGE, segment.end(), space, at), Piece.copiesOf(part));
            outlet.history(new Parcel.Image(segment.end(), List.of(entry)));
            at += part.limit();
        }
        needsSegment = true;
    }

    @Override
    public synchronized void flush() {
        sendAll();
        pipeline.await(store -> {});
    }

    @Override
    public synchronized void saveCopy(Path copy, Exit exit) {
        flush();
        Folders.create(copy);
        try {
            pipeline.aside(store -> store.copyTo(copy.toAbsolutePath(), exit), copy);
        } catch (JournalException e) {
            remove(copy);
            throw e;
        }
    }

    @Override
    public synchronized void finish(Exit exit) {
        try {
            sendAll();
            pipeline.await(store -> store.finish(exit));
        } finally {
            shutDown(false);
        }
    }

    @Override
    public synchronized void discard() {
        shutDown(true);
        remove(folder);
    }

    private static void remove(Path folder) {
        try {
            Folders.delete(folder);
        } catch (IOException e) {
            throw new JournalException("cannot remove " + folder + ": " + Folders.reason(e), e);
        }
    }

    @Override
    public synchronized void close() {
        try {
            if (!closed && !pipeline.hasFailed()) {
                flush();
            }
        } finally {
            shutDown(false);
        }
    }

    private void check() {
        pipeline.check();
        if (closed) {
            throw new IllegalStateException("the journal is closed");
        }
    }

    private void place(long position, Event event) {
        if (event instanceof Event.Lasting lasting) {
            catalogue.addEvent(position, segment.nextEvent(), lasting);
        }
        segment.addEvent(position, event);
        if (notes != null) {
            notes.event(position, event);
        }
    }

    private void seal() {
        outlet.history(segment.seal(catalogue.flush(), notesAtSegmentStart));
        if (notes != null) {
            notesAtSegmentStart = notes.snapshot();
        }
        needsSegment = false;
        sealedLately = true;
    }

    private void sendAll() {
        check();
        if (needsSegment || !segment.isEmpty()) {
            seal();
        }
        catalogue.flush();
        if (window != null) {
            window.spillAll();
        }
    }

    private void shutDown(boolean dropBacklog) {
        if (!closed) {
            closed = true;
            notifyAll();
            segment.abandon();
            if (window != null) {
                window.abandon();
            }
            pipeline.close(dropBacklog);
        }
    }

    private synchronized void sealRegularly() {
        try {
            while (!closed) {
                if (!sealedLately && !segment.isEmpty()) {
                    seal();
                }
                if (window != null) {
                    window.spillAll();
                }
                sealedLately = false;
                wait(SEAL_EVERY_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
