package dev.backstep.replay.support;

import java.util.concurrent.CancellationException;

/** Lets long work be given up. */
public interface Cancellation {
    Cancellation NEVER = () -> false;

    boolean isCancelled();

    default void check() {
        if (isCancelled()) {
            throw new CancellationException("Quit");
        }
    }
}
