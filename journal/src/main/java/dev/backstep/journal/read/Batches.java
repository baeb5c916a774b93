package dev.backstep.journal.read;

import dev.backstep.journal.ByteSource;
import dev.backstep.journal.JournalException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Items that are numbered from 0 and stored in batches. A batch is decoded when one of its items is first wanted. */
abstract class Batches<T> {
    private final QueueFile file;
    private final String noun;
    private final TreeMap<Integer, QueueFile.Entry> entries = new TreeMap<>();
    private final Map<Integer, List<T>> decoded = new ConcurrentHashMap<>();
    private int count;

    Batches(QueueFile file, String noun) {
        this.file = file;
        this.noun = noun;
    }

    abstract void decode(ByteSource in, List<T> into);

    void add(QueueFile.Entry entry) {
        long more = entry.label().b();
        if (entry.label().a() != count || more <= 0 || more > entry.rawBytes() || count + more > Integer.MAX_VALUE) {
            throw file.damaged(entry.offset(), "is out of place");
        }
        entries.put(count, entry);
        count += (int) more;
    }

    int count() {
        return count;
    }

    T get(int id) {
        Map.Entry<Integer, QueueFile.Entry> batch = id < count ? entries.floorEntry(id) : null;
        if (batch == null) {
            throw JournalException.damaged(
                    "it names " + noun + " " + Integer.toUnsignedString(id) + ", but holds " + count);
        }
        List<T> items = decoded.get(batch.getKey());
        if (items == null) {
            items = new ArrayList<>();
            ByteSource in = file.source(batch.getValue());
            decode(in, items);
            in.require(items.size() == batch.getValue().label().b(), "holds the wrong number of items");
            decoded.put(batch.getKey(), items);
        }
        return items.get(id - batch.getKey());
    }
}
