package dev.backstep.journal.write;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal.Summary;
import dev.backstep.journal.format.EventList;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.RegisterCodec;
import dev.backstep.journal.format.SummaryCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The segment that is being filled. Small logs are gathered in one slab; a large one is the segment's last. */
final class SegmentBuilder {
    private static final int FULL_TABLE_BYTES = 1 << 20;
    private static final long[] NO_REGISTERS = {};

    private final ByteSink chunks = new ByteSink();
    private final EventList events = new EventList();
    private Map<Integer, long[]> registers = new LinkedHashMap<>();
    private List<Integer> ended = new ArrayList<>();
    private List<Piece> largeLog = List.of();
    private @Nullable ByteBuffer smallLogs;
    private long[] previous = NO_REGISTERS;
    private long start;
    private long end;
    private long firstEvent;
    private int chunkCount;
    private int eventCount;
    private long earliestSince;
    private boolean hasSignals;

    long end() {
        return end;
    }

    long instructions() {
        return end - start;
    }

    long nextEvent() {
        return firstEvent + eventCount;
    }

    boolean isEmpty() {
        return chunkCount == 0 && eventCount == 0;
    }

    boolean isFull() {
        return !largeLog.isEmpty()
                || chunkCount == Layout.MAX_SEGMENT_CHUNKS
                || chunks.size() + events.bytes().size() >= FULL_TABLE_BYTES;
    }

    boolean hasRoomFor(int smallLogBytes) {
        return smallLogs == null || smallLogs.remaining() >= smallLogBytes;
    }

    void addChunk(int thread, long instructions, long[] first, long[] last, int logBytes) {
        long[] own = registers.get(thread);
        chunks.number(thread).number(instructions).number(logBytes);
        RegisterCodec.encode(own != null ? own : previous, first, chunks);
        RegisterCodec.encode(first, last, chunks);
        if (own == null || own.length != last.length) {
            own = last.clone();
            registers.put(thread, own);
        } else {
            System.arraycopy(last, 0, own, 0, last.length);
        }
        previous = own;
        end += instructions;
        chunkCount++;
    }

    void addSmallLog(ByteBuffer log) {
        if (log.hasRemaining()) {
            ByteBuffer slab = smallLogs != null ? smallLogs : Slabs.take();
            smallLogs = slab.put(slab.position(), log, log.position(), log.remaining())
                    .position(slab.position() + log.remaining());
        }
    }

    void addLargeLog(List<Piece> pieces) {
        largeLog = pieces;
    }

    void addEvent(long position, Event event) {
        events.add(position, nextEvent(), event);
        eventCount++;
        if (event instanceof Event.ThreadEnded e) {
            ended.add(e.thread());
        } else if (event instanceof Event.MemoryWritten e) {
            earliestSince = Math.min(earliestSince, e.since());
        }
        hasSignals |= event instanceof Event.Signal;
    }

    /** Hands over the segment, and starts the next. */
    Parcel.Sealed seal(long catalogueEntries, byte[] notes) {
        int[] threads = new int[registers.size()];
        int next = 0;
        for (int thread : registers.keySet()) {
            threads[next++] = thread;
        }
        Summary summary = new Summary(start, end, threads, eventCount, earliestSince, hasSignals);
        ByteSink table = new ByteSink();
        SummaryCodec.encode(summary, table);
        table.bytes(events.bytes()).bytes(chunks);
        List<Entry> entries = List.of(
                Entry.of(new Label(Kind.SEGMENT, start, catalogueEntries, 0), table),
                new Entry(new Label(Kind.LOG, start, 0, 0), takeLogs()));
        Parcel.Sealed sealed =
                new Parcel.Sealed(summary, firstEvent, notes, new Parcel.ThreadChanges(registers, ended), entries);
        chunks.clear();
        events.clear();
        registers = new LinkedHashMap<>();
        ended = new ArrayList<>();
        previous = NO_REGISTERS;
        start = end;
        firstEvent += eventCount;
        chunkCount = 0;
        eventCount = 0;
        earliestSince = end;
        hasSignals = false;
        return sealed;
    }

    /** Gives back the buffers of a segment that will never be sealed. */
    void abandon() {
        new Entry(Label.of(Kind.LOG), takeLogs()).release();
    }

    private List<Piece> takeLogs() {
        List<Piece> pieces = new ArrayList<>();
        if (smallLogs != null && smallLogs.position() < Slabs.BYTES / 16) {
            pieces.add(Piece.copyOf(smallLogs.flip()));
            Slabs.give(smallLogs);
        } else if (smallLogs != null) {
            pieces.add(Piece.ofSlab(smallLogs));
        }
        pieces.addAll(largeLog);
        if (pieces.isEmpty()) {
            pieces.add(Piece.copyOf(ByteBuffer.allocate(0)));
        }
        smallLogs = null;
        largeLog = List.of();
        return pieces;
    }
}
