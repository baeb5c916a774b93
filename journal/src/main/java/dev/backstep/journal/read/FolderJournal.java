package dev.backstep.journal.read;

import dev.backstep.journal.Block;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.journal.format.Cycle;
import dev.backstep.journal.format.EndMark;
import dev.backstep.journal.format.HeaderCodec;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Layout;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A journal folder, open for reading. */
public final class FolderJournal implements Journal {
    private final QueueFile catalogueFile;
    private final Catalogue catalogue;
    private final History history;
    private final Images images;
    private final List<StoredSegment> segments = new ArrayList<>();
    private final long endEvent;
    private @Nullable List<TimedEvent> stateEvents;

    private FolderJournal(QueueFile catalogueFile, Catalogue catalogue, History history) {
        this.catalogueFile = catalogueFile;
        this.catalogue = catalogue;
        this.history = history;
        images = new Images(history, catalogue.journal);
        endEvent = history.last().endEvent();
        for (int i = 0; i < history.cycles.size(); i++) {
            for (Cycle.SegmentAt at : history.cycles.get(i).segments()) {
                segments.add(new StoredSegment(history.files.get(i), catalogue.journal, at.offset(), at.summary()));
            }
        }
    }

    public static FolderJournal open(Path folder) {
        if (!Journals.isJournal(folder)) {
            throw new JournalException(folder + whyNoJournal(folder));
        }
        QueueFile file = new QueueFile(Layout.catalogueFile(folder));
        History history = null;
        try {
            Catalogue catalogue = new Catalogue(file);
            history = new History(catalogue);
            history.load(Layout.history(folder));
            return new FolderJournal(file, catalogue, history);
        } catch (JournalException | OutOfMemoryError e) {
            file.close();
            if (history != null) {
                history.close();
            }
            throw e instanceof OutOfMemoryError ? tooLarge(e) : new JournalException(folder + ": " + e.getMessage(), e);
        }
    }

    public static Header headerOf(Path folder) {
        try (QueueFile file = new QueueFile(Layout.catalogueFile(folder))) {
            return HeaderCodec.decode(file.source(Catalogue.headerEntry(file)));
        }
    }

    private static String whyNoJournal(Path folder) {
        if (!Files.exists(folder)) {
            return ": no such journal";
        }
        if (!Files.isReadable(folder)) {
            return ": permission denied (a journal is readable by its owner only)";
        }
        return Files.isDirectory(Layout.history(folder))
                ? ": the journal is damaged: its catalogue is missing"
                : " is not a journal";
    }

    private static JournalException tooLarge(Throwable cause) {
        return new JournalException("not enough memory to read the journal", cause);
    }

    @Override
    public int format() {
        return Layout.VERSION;
    }

    @Override
    public Header header() {
        return catalogue.header;
    }

    @Override
    public long start() {
        return history.cycles.get(0).start();
    }

    @Override
    public long end() {
        return history.last().end();
    }

    @Override
    public @Nullable Exit exit() {
        EndMark mark = catalogue.endMark();
        return mark == null ? null : mark.exit();
    }

    @Override
    public long bytesOnDisk() {
        return catalogue.usedBytes() + history.bytes();
    }

    @Override
    public String fingerprint() {
        List<String> parts = new ArrayList<>();
        for (long part : new long[] {catalogue.journal, catalogue.digest(), start(), end(), segments.size()}) {
            parts.add(Long.toHexString(part));
        }
        return String.join("-", parts);
    }

    @Override
    public int recipeCount() {
        return catalogue.recipes.count();
    }

    @Override
    public byte[] recipe(int id) {
        return catalogue.recipes.get(id);
    }

    @Override
    public int blockCount() {
        return catalogue.blocks.count();
    }

    @Override
    public Block block(int id) {
        return catalogue.blocks.get(id);
    }

    @Override
    public ByteBuffer content(int id) {
        return catalogue.content(id);
    }

    @Override
    public List<TimedEvent> lastingEvents() {
        List<TimedEvent> all = new ArrayList<>(stateEvents());
        all.addAll(catalogueEvents(Kind.PAYLOADS));
        all.sort(Comparator.comparingLong(TimedEvent::sequence));
        return all;
    }

    @Override
    public synchronized List<TimedEvent> stateEvents() {
        if (stateEvents == null) {
            stateEvents = List.copyOf(catalogueEvents(Kind.EVENTS));
        }
        return stateEvents;
    }

    private List<TimedEvent> catalogueEvents(int kind) {
        try {
            return catalogue.events(kind, endEvent);
        } catch (OutOfMemoryError e) {
            throw tooLarge(e);
        }
    }

    @Override
    public Map<Integer, long[]> registersAtStart() {
        return history.firstCheckpoint().registers();
    }

    @Override
    public byte[] notesAtStart() {
        return history.firstCheckpoint().notes();
    }

    @Override
    public int segmentCount() {
        return segments.size();
    }

    @Override
    public Summary summary(int index) {
        return segments.get(index).summary();
    }

    @Override
    public int segmentAt(long position) {
        int low = 0;
        int high = segments.size() - 1;
        while (low < high) {
            int middle = (low + high + 1) >>> 1;
            if (summary(middle).start() <= position) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    @Override
    public Segment segment(int index) {
        try {
            return segments.get(index).read(ByteBuffer::allocate);
        } catch (OutOfMemoryError e) {
            throw tooLarge(e);
        }
    }

    @Override
    public <T extends @Nullable Object> T borrowSegment(int index, Function<Segment, T> reader) {
        try (LogBuffer buffer = LogBuffer.take()) {
            return reader.apply(segments.get(index).read(buffer::withRoomFor));
        } catch (OutOfMemoryError e) {
            throw tooLarge(e);
        }
    }

    @Override
    public List<TimedEvent> events(int index) {
        try {
            return summary(index).eventCount() == 0
                    ? List.of()
                    : segments.get(index).events();
        } catch (OutOfMemoryError e) {
            throw tooLarge(e);
        }
    }

    @Override
    public long finalImagePosition(int space) {
        return images.position(space);
    }

    @Override
    public byte @Nullable [] finalPage(int space, long address) {
        return images.page(space, address);
    }

    @Override
    public void checkIntegrity() {
        catalogue.checkBodies();
        history.check();
        if (exit() == null) {
            throw new JournalException("the journal is incomplete: it has no end mark, and stops at position " + end());
        }
    }

    @Override
    public void close() {
        catalogueFile.close();
        history.close();
    }
}
