package dev.backstep.tests.support;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Makes each value once, however many tests ask for it, and lets different values be made at the same time. */
public final class Once<K, V> {
    private final Map<K, Object> locks = new ConcurrentHashMap<>();
    private final Map<K, V> values = new ConcurrentHashMap<>();

    public V get(K key, Supplier<V> maker) {
        synchronized (locks.computeIfAbsent(key, unused -> new Object())) {
            V value = values.get(key);
            if (value == null) {
                value = maker.get();
                values.put(key, value);
            }
            return value;
        }
    }
}
