package dev.backstep.replay.memory;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The lasting events that bear on memory, sorted by the space or object that they concern. */
final class Layout {
    private final Map<Integer, List<TimedEvent>> mappingChanges = new HashMap<>();
    private final Map<Integer, List<TimedEvent>> unknownWrites = new HashMap<>();
    private final Map<Integer, List<TimedEvent>> objectWrites = new HashMap<>();
    private final Map<Integer, Event.ObjectCreated> objects = new HashMap<>();
    final SharedMappings shared;

    Layout(Journal journal) {
        List<TimedEvent> events = journal.stateEvents();
        for (TimedEvent timed : events) {
            Event event = timed.event();
            if (event instanceof Event.ObjectCreated created) {
                objects.put(created.object(), created);
            } else if (event instanceof Event.ObjectWritten written) {
                add(objectWrites, written.object(), timed);
            } else if (event instanceof Event.UnknownWrites unknown) {
                add(unknownWrites, unknown.space(), timed);
            } else if (changedSpace(event) != 0) {
                add(mappingChanges, changedSpace(event), timed);
            }
        }
        shared = new SharedMappings(events);
    }

    /** The space whose mappings an event changes, or 0. */
    private static int changedSpace(Event event) {
        if (event instanceof Event.Mapped mapped) {
            return mapped.space();
        } else if (event instanceof Event.Unmapped unmapped) {
            return unmapped.space();
        } else if (event instanceof Event.Protected change) {
            return change.space();
        } else if (event instanceof Event.Moved moved) {
            return moved.space();
        } else if (event instanceof Event.Discarded discarded) {
            return discarded.space();
        }
        return event instanceof Event.SpaceForked fork ? fork.space() : 0;
    }

    private static void add(Map<Integer, List<TimedEvent>> lists, int key, TimedEvent timed) {
        lists.computeIfAbsent(key, unused -> new ArrayList<>()).add(timed);
    }

    List<TimedEvent> mappingChanges(int space) {
        return mappingChanges.getOrDefault(space, List.of());
    }

    /** The event that made a space as a copy of another, if one did. */
    @Nullable
    TimedEvent forkOf(int space) {
        List<TimedEvent> changes = mappingChanges(space);
        return !changes.isEmpty() && changes.get(0).event() instanceof Event.SpaceForked ? changes.get(0) : null;
    }

    List<TimedEvent> unknownWrites(int space) {
        return unknownWrites.getOrDefault(space, List.of());
    }

    List<TimedEvent> objectWrites(int object) {
        return objectWrites.getOrDefault(object, List.of());
    }

    Event.@Nullable ObjectCreated object(int object) {
        return objects.get(object);
    }

    /** How many of the events, which are in order, lie at or before a position and before a sequence number. */
    static int countUpTo(List<TimedEvent> events, long position, long sequence) {
        return Math.min(
                Ordered.countUpTo(events, TimedEvent::position, position),
                Ordered.countUpTo(events, TimedEvent::sequence, sequence - 1));
    }
}
