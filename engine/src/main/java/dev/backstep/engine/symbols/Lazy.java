package dev.backstep.engine.symbols;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value computed on first use, by one thread at a time. */
final class Lazy<T> {
    private final Supplier<T> computation;
    private @Nullable T value;

    Lazy(Supplier<T> computation) {
        this.computation = computation;
    }

    T get() {
        if (value == null) {
            value = computation.get();
        }
        return value;
    }
}
