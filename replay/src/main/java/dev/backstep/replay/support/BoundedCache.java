package dev.backstep.replay.support;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Keeps the values used last, up to a total weight, and always the very last. Any number of threads may use it. */
public final class BoundedCache<K, V> {
    private record Weighed<V>(V value, long weight) {}

    private final LinkedHashMap<K, Weighed<V>> entries = new LinkedHashMap<>(16, 0.75f, true);
    private final long maxWeight;
    private final ToLongFunction<V> weigher;
    private long weight;

    public BoundedCache(long maxWeight, ToLongFunction<V> weigher) {
        this.maxWeight = maxWeight;
        this.weigher = weigher;
    }

    public synchronized @Nullable V get(K key) {
        Weighed<V> entry = entries.get(key);
        return entry == null ? null : entry.value();
    }

    /** Adds a value, or weighs it again. */
    public synchronized void put(K key, V value) {
        Weighed<V> entry = new Weighed<>(value, weigher.applyAsLong(value));
        Weighed<V> replaced = entries.put(key, entry);
        weight += entry.weight() - (replaced == null ? 0 : replaced.weight());
        Iterator<Weighed<V>> oldest = entries.values().iterator();
        while (weight > maxWeight && entries.size() > 1) {
            weight -= oldest.next().weight();
            oldest.remove();
        }
    }

    public synchronized void clear() {
        entries.clear();
        weight = 0;
    }
}
