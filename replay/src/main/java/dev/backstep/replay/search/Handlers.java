package dev.backstep.replay.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.journal.Event;

/** The events that start and end a thread's signal handlers. */
public final class Handlers {
    private Handlers() {}

    public static boolean isDelivery(Event event, int thread) {
        return event instanceof Event.Signal signal
                && signal.thread() == thread
                && signal.outcome() == Event.Outcome.HANDLED;
    }

    public static boolean isSigreturn(History history, Event event, int thread) {
        return event instanceof Event.SyscallEntered call
                && call.thread() == thread
                && history.architecture().syscalls().name(call.number()).endsWith("sigreturn");
    }
}
