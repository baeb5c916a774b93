package dev.backstep.btrace.timeline;

import dev.backstep.engine.target.MappedFile;
import dev.backstep.journal.Event;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** What lies behind the mappings: stored files, zeros, or something unknown. */
final class BackingObjects {
    private record StoredFile(String path, int id, IntFunction<ByteBuffer> contents) implements MappedFile {
        @Override
        public ByteBuffer content() {
            return contents.apply(id);
        }
    }

    private final IntFunction<ByteBuffer> contents;
    private final Map<Integer, Integer> contentOf = new HashMap<>();
    private final Set<Integer> changeable = new HashSet<>();
    private final Map<Integer, Map<String, MappedFile>> files = new HashMap<>();

    BackingObjects(IntFunction<ByteBuffer> contents) {
        this.contents = contents;
        contentOf.put(Event.Mapped.ANONYMOUS, Event.ObjectCreated.ZEROS);
    }

    void add(Event.ObjectCreated created) {
        contentOf.put(created.object(), created.content());
        if (created.external()) {
            mayChange(created.object());
        }
    }

    void mayChange(int object) {
        if (object != Event.Mapped.ANONYMOUS) {
            changeable.add(object);
        }
    }

    int content(int object) {
        return contentOf.getOrDefault(object, Event.ObjectCreated.UNKNOWN);
    }

    boolean isConstant(int object) {
        return content(object) != Event.ObjectCreated.UNKNOWN && !changeable.contains(object);
    }

    @Nullable
    MappedFile file(Region region) {
        int id = content(region.object());
        return id < 0
                ? null
                : files.computeIfAbsent(id, unused -> new HashMap<>())
                        .computeIfAbsent(region.name(), path -> new StoredFile(path, id, contents));
    }
}
