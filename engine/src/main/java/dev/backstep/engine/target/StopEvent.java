package dev.backstep.engine.target;

import java.util.List;

/** Why a target stopped. The target stands at {@code position}, and {@code thread} is the one to show. */
public sealed interface StopEvent {
    long position();

    int thread();

    /** Conditions were met: all of those that hold at this position. */
    record Met(long position, int thread, List<Hit> hits) implements StopEvent {}

    /** There is no more history this way, or the live program is gone. */
    record HistoryEnded(long position, int thread, Direction heading) implements StopEvent {}

    /** The move was interrupted. If nobody asked for that, it is a pause, and the caller makes the move again. */
    record Interrupted(long position, int thread) implements StopEvent {}

    /** The target cannot go on, for a reason that the message gives in one line. */
    record Failed(long position, int thread, String message) implements StopEvent {}
}
