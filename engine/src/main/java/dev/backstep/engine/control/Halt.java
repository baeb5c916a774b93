package dev.backstep.engine.control;

import java.util.List;

/** Cuts a move short, from however deep in its stepping, because something else stopped the target first. */
final class Halt extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final int thread;
    final transient List<Reason> reasons;

    Halt(int thread, List<Reason> reasons) {
        super(null, null, false, false);
        this.thread = thread;
        this.reasons = List.copyOf(reasons);
    }

    Halt(int thread, Reason reason) {
        this(thread, List.of(reason));
    }
}
