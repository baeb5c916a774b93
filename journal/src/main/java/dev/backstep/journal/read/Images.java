package dev.backstep.journal.read;

import dev.backstep.journal.format.Cycle;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Layout;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The last contents of address spaces, with the few parts that were read most lately. */
final class Images {
    private static final int CACHED_PARTS = 16;

    private static final class Part {
        final QueueFile file;
        final Cycle.ImageAt at;

        Part(QueueFile file, Cycle.ImageAt at) {
            this.file = file;
            this.at = at;
        }
    }

    private final long journal;
    private final Map<Integer, Long> positions = new HashMap<>();
    private final Map<Integer, TreeMap<Long, Part>> spaces = new HashMap<>();
    private final Map<Part, byte[]> cache = new LinkedHashMap<>(CACHED_PARTS, 1, true);

    /** A space that was stored more than once counts as it was the last time. */
    Images(History history, long journal) {
        this.journal = journal;
        for (int i = 0; i < history.cycles.size(); i++) {
            for (Cycle.ImageAt image : history.cycles.get(i).images()) {
                Long before = positions.put(image.space(), image.position());
                TreeMap<Long, Part> parts = spaces.get(image.space());
                if (parts == null || before == null || before != image.position()) {
                    parts = new TreeMap<>();
                    spaces.put(image.space(), parts);
                }
                if (image.length() > 0) {
                    parts.put(image.address(), new Part(history.files.get(i), image));
                }
            }
        }
    }

    long position(int space) {
        return positions.getOrDefault(space, -1L);
    }

    synchronized byte @Nullable [] page(int space, long address) {
        TreeMap<Long, Part> parts = spaces.get(space);
        Map.Entry<Long, Part> floor = parts == null ? null : parts.floorEntry(address);
        if (floor == null) {
            return null;
        }
        Part part = floor.getValue();
        long from = address - part.at.address();
        if (from < 0 || from > part.at.length() - Layout.PAGE_BYTES) {
            return null;
        }
        return Arrays.copyOfRange(bytes(part), (int) from, (int) from + Layout.PAGE_BYTES);
    }

    private byte[] bytes(Part part) {
        byte[] bytes = cache.get(part);
        if (bytes == null) {
            QueueFile.Entry entry = part.file.expect(part.at.offset(), journal, Kind.IMAGE, part.at.position());
            if (entry.excerpts().size() > 1
                    || entry.rawBytes() != part.at.length()
                    || entry.label().c() != part.at.address()) {
                throw part.file.damaged(entry.offset(), "is out of place");
            }
            bytes = part.file.body(entry);
            if (cache.size() == CACHED_PARTS) {
                cache.remove(cache.keySet().iterator().next());
            }
            cache.put(part, bytes);
        }
        return bytes;
    }
}
