package dev.backstep.cli.journals;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A file that a journal stores, by a path that it was mapped under and its number for {@link Journal#content}. */
public record StoredFile(String path, int content) {
    /** One for each mapping, oldest first. */
    public static List<StoredFile> mappedIn(Journal journal) {
        Map<Integer, Integer> contents = new HashMap<>();
        List<StoredFile> files = new ArrayList<>();
        for (TimedEvent timed : journal.stateEvents()) {
            if (timed.event() instanceof Event.ObjectCreated object && object.content() >= 0) {
                contents.put(object.object(), object.content());
            } else if (timed.event() instanceof Event.Mapped mapped
                    && mapped.name().startsWith("/")) {
                Integer content = contents.get(mapped.object());
                if (content != null) {
                    files.add(new StoredFile(mapped.name(), content));
                }
            }
        }
        return files;
    }
}
