package dev.backstep.journal.write;

import dev.backstep.journal.Event;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Splits an event with very many bytes into several with the same effect, so that segments stay bounded. */
final class LargeEvents {
    private static final int MAX_BYTES = 8 << 20;

    private interface Part {
        Event of(int offset, byte[] bytes);
    }

    private LargeEvents() {}

    static List<Event> split(Event event) {
        if (event instanceof Event.MemoryWritten e && e.bytes().length > MAX_BYTES) {
            return split(
                    e.bytes(),
                    (at, bytes) -> new Event.MemoryWritten(
                            e.space(), e.thread(), e.address() + at, bytes, e.since(), e.writer()));
        } else if (event instanceof Event.ObjectWritten e && e.bytes().length > MAX_BYTES) {
            return split(e.bytes(), (at, bytes) -> new Event.ObjectWritten(e.object(), e.offset() + at, bytes));
        } else if (event instanceof Event.Output e && e.bytes().length > MAX_BYTES) {
            return split(e.bytes(), (at, bytes) -> new Event.Output(e.thread(), e.stream(), bytes));
        } else if (event instanceof Event.Input e && e.bytes().length > MAX_BYTES) {
            return split(e.bytes(), (at, bytes) -> new Event.Input(bytes));
        } else if (event instanceof Event.Attachment e && e.bytes().length > MAX_BYTES) {
            return split(e.bytes(), (at, bytes) -> new Event.Attachment(e.key(), bytes));
        }
        return List.of(event);
    }

    private static List<Event> split(byte[] bytes, Part part) {
        List<Event> parts = new ArrayList<>();
        for (int at = 0; at < bytes.length; ) {
            int length = Math.min(MAX_BYTES, bytes.length - at);
            parts.add(part.of(at, Arrays.copyOfRange(bytes, at, at + length)));
            at += length;
        }
        return parts;
    }
}
