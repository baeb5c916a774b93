package dev.backstep.journal.write;

import dev.backstep.journal.Exit;
import dev.backstep.journal.Retention;
import dev.backstep.journal.format.Checkpoint;
import dev.backstep.journal.format.Cycle;
import dev.backstep.journal.format.EndMark;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A journal's two queues on disk: starts cycles, deletes old ones, and keeps the directory. For one thread. */
final class Store {
    /** A size cap is kept by dropping about this share of it at a time. */
    private static final int CYCLES_PER_CAP = 8;

    /** Chronicle's two metadata files, and room for the end mark of a small journal. */
    private static final long OVERHEAD_BYTES = 272 << 10;

    private static final long MAX_CYCLE_BYTES = 1L << 36;

    private final Path folder;
    private final Retention retention;
    private final long id = ThreadLocalRandom.current().nextLong();
    private final Map<Integer, long[]> registers = new HashMap<>();
    private final List<Cycle> cycles = new ArrayList<>();
    /** The file sizes of all cycles but the last. */
    private final List<Long> cycleBytes = new ArrayList<>();

    private @Nullable QueueWriter catalogue;
    private @Nullable QueueWriter history;
    private boolean outOfDate;

    Store(Path folder, Retention retention) {
        this.folder = folder;
        this.retention = retention;
    }

    void open() throws IOException {
        if (catalogue == null) {
            catalogue = new QueueWriter(Layout.catalogue(folder), id);
            catalogue.appendExcerpt(Layout.formatMark(Layout.VERSION), new byte[0]);
            history = new QueueWriter(Layout.history(folder), id);
        }
    }

    void catalogue(Label label, List<Piece.Stored> body) throws IOException {
        open();
        Objects.requireNonNull(catalogue).append(label, body);
    }

    void segment(Parcel.Sealed segment, List<Piece.Stored> table, List<Piece.Stored> log) throws IOException {
        long start = segment.summary().start();
        QueueWriter queue = Objects.requireNonNull(history);
        if (cycles.isEmpty() || outOfDate || (segment.end() > start && isFull(queue))) {
            startCycle(queue, start, segment.firstEvent(), segment.notes());
        }
        long offset = queue.append(segment.entries().get(0).label(), table);
        queue.append(segment.entries().get(1).label(), log);
        current().segments().add(new Cycle.SegmentAt(offset, segment.summary()));
        segment.threads().applyTo(registers);
        while (outOfDate ? cycles.size() > 1 : oldestIsSpare(queue)) {
            dropOldest(queue);
        }
        outOfDate = false;
    }

    /** An image with no history before it is of a process that the journal does not reach. */
    void image(Label label, List<Piece.Stored> body) throws IOException {
        if (history != null && !cycles.isEmpty() && !outOfDate) {
            long offset = history.append(label, body);
            current()
                    .images()
                    .add(new Cycle.ImageAt(
                            offset,
                            label.a(),
                            (int) label.b(),
                            label.c(),
                            body.get(0).rawBytes()));
        }
    }

    void restart(Map<Integer, long[]> live) {
        registers.clear();
        registers.putAll(live);
        outOfDate = true;
    }

    void finish(Exit exit) throws IOException {
        Entry mark = endMark(exit);
        catalogue(mark.label(), mark.store());
        closeQueues();
    }

    /** Closes what is open. Whatever a failure leaves behind still reads as an incomplete journal. */
    boolean close() {
        try {
            closeQueues();
            return true;
        } catch (IOException | RuntimeException | InternalError e) {
            return false;
        }
    }

    Path folder() {
        return folder;
    }

    void copyTo(Path copy, Exit exit) throws IOException {
        QueueWriter source = Objects.requireNonNull(catalogue);
        QueueWriter past = Objects.requireNonNull(history);
        for (int i = 0; i < cycles.size(); i++) {
            past.copy(
                    cycles.get(i).number(),
                    i < cycleBytes.size() ? cycleBytes.get(i) : past.length(),
                    Layout.history(copy));
        }
        source.copy(0, source.length(), Layout.catalogue(copy));
        try (QueueWriter queue = source.continuedIn(Layout.catalogue(copy))) {
            Entry mark = endMark(exit);
            queue.append(mark.label(), mark.store());
        }
    }

    private Entry endMark(Exit exit) {
        return Entry.of(Label.of(Kind.END), new EndMark(exit, cycles).encode());
    }

    private void closeQueues() throws IOException {
        QueueWriter first = catalogue;
        QueueWriter second = history;
        catalogue = null;
        history = null;
        try (first;
                second) {
            cycles.clear();
        }
    }

    private Cycle current() {
        return cycles.get(cycles.size() - 1);
    }

    private boolean isFull(QueueWriter queue) {
        long instructions = current().end() - current().start();
        long last = retention.lastInstructions();
        return instructions > 0
                && (queue.length() >= Math.min(MAX_CYCLE_BYTES, retention.maxBytes() / CYCLES_PER_CAP)
                        || (last > 0 && instructions >= last / 2));
    }

    private void startCycle(QueueWriter queue, long position, long firstEvent, byte[] notes) throws IOException {
        int number = cycles.isEmpty() ? 0 : current().number() + 1;
        Entry entry = Entry.of(
                new Label(Kind.CHECKPOINT, position, firstEvent, number), new Checkpoint(registers, notes).encode());
        if (number == 0) {
            queue.append(entry.label(), entry.store());
        } else {
            cycleBytes.add(queue.length());
            queue.roll(entry.label(), entry.store());
        }
        cycles.add(Cycle.empty(number, position, firstEvent));
    }

    /** The size cap always leaves two cycles, as the last may hold next to nothing. */
    private boolean oldestIsSpare(QueueWriter queue) {
        long last = retention.lastInstructions();
        if (cycles.size() > 1 && last > 0 && current().end() - cycles.get(1).start() >= last) {
            return true;
        }
        long bytes = OVERHEAD_BYTES + queue.length() + (catalogue == null ? 0 : catalogue.length());
        for (long closed : cycleBytes) {
            bytes += closed;
        }
        return cycles.size() > 2 && (bytes > retention.maxBytes() || cycles.size() >= Layout.MAX_CYCLES);
    }

    private void dropOldest(QueueWriter queue) throws IOException {
        cycleBytes.remove(0);
        queue.delete(cycles.remove(0).number());
    }
}
