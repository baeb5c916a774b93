package dev.backstep.journal.read;

import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal.Summary;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.journal.format.EventList;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.RegisterCodec;
import dev.backstep.journal.format.SummaryCodec;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/** A segment's place in a history file, and how to decode it from there. */
record StoredSegment(QueueFile file, long journal, long offset, Summary summary) {
    List<TimedEvent> events() {
        return events(file.source(table()));
    }

    /** {@code buffers} gives an empty buffer of at least a size, for the logs. */
    Segment read(IntFunction<ByteBuffer> buffers) {
        QueueFile.Entry table = table();
        ByteSource in = file.source(table);
        List<TimedEvent> events = events(in);
        QueueFile.Entry log = file.expect(table.next(), journal, Kind.LOG, summary.start());
        ByteBuffer logs = buffers.apply((int) log.rawBytes());
        file.readBody(log, logs);
        return new Segment(summary.start(), summary.end(), chunks(in.nested(), logs.flip()), events);
    }

    private QueueFile.Entry table() {
        return file.expect(offset, journal, Kind.SEGMENT, summary.start());
    }

    private List<TimedEvent> events(ByteSource in) {
        Summary own = SummaryCodec.decode(summary.start(), in);
        in.require(
                own.end() == summary.end() && Arrays.equals(own.threads(), summary.threads()),
                "disagrees with the directory");
        List<TimedEvent> events = EventList.decode(in.nested());
        in.require(
                events.isEmpty()
                        || (events.size() <= summary.eventCount()
                                && events.get(0).position() >= summary.start()
                                && events.get(events.size() - 1).position() <= summary.end()),
                "holds events from outside its segment");
        return events;
    }

    private List<Chunk> chunks(ByteSource in, ByteBuffer logs) {
        List<Chunk> chunks = new ArrayList<>();
        Map<Integer, long[]> registers = new LinkedHashMap<>();
        long[] previous = {};
        long position = summary.start();
        int logAt = 0;
        while (in.hasMore()) {
            in.require(chunks.size() < Layout.MAX_SEGMENT_CHUNKS, "holds too many chunks");
            int thread = in.index();
            long instructions = in.upTo(summary.end() - position);
            int logBytes = (int) in.upTo(logs.limit() - logAt);
            long[] first = RegisterCodec.decode(registers.getOrDefault(thread, previous), in);
            previous = RegisterCodec.decode(first, in);
            registers.put(thread, previous);
            ByteBuffer log = logs.slice(logAt, logBytes).order(ByteOrder.LITTLE_ENDIAN);
            chunks.add(new Chunk(thread, position, instructions, first, previous, log));
            position += instructions;
            logAt += logBytes;
        }
        boolean whole =
                position == summary.end() && logAt == logs.limit() && registers.size() == summary.threads().length;
        for (int thread : summary.threads()) {
            whole &= registers.containsKey(thread);
        }
        in.require(whole, "holds chunks that do not add up to their segment");
        return chunks;
    }
}
