package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.List;

/** Events in order, each placed by its distance from the one before. */
public final class EventList {
    private final ByteSink out = new ByteSink();
    private final ByteSink fields = new ByteSink();
    private long lastPosition;
    private long lastSequence;

    public void add(long position, long sequence, Event event) {
        fields.clear();
        EventCodec.encode(position, event, fields);
        out.number(position - lastPosition).number(sequence - lastSequence).bytes(fields);
        lastPosition = position;
        lastSequence = sequence;
    }

    public ByteSink bytes() {
        return out;
    }

    public void clear() {
        out.clear();
        lastPosition = 0;
        lastSequence = 0;
    }

    public static List<TimedEvent> decode(ByteSource in) {
        List<TimedEvent> events = new ArrayList<>();
        long position = 0;
        long sequence = 0;
        while (in.hasMore()) {
            position += in.upTo(Layout.MAX_POSITION - position);
            sequence += in.upTo(Layout.MAX_POSITION - sequence);
            Event event = EventCodec.decode(position, in.nested());
            if (event != null) {
                events.add(new TimedEvent(position, sequence, event));
            }
        }
        return events;
    }
}
