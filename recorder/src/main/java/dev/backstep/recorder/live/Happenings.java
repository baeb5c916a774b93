package dev.backstep.recorder.live;

import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Happening.Kind;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Collects what a debugger can catch from the journal's events. */
final class Happenings {
    private static final int EXECUTABLE = 4;

    private final List<Happening> waiting = new ArrayList<>();
    private final Map<Integer, Integer> calls = new HashMap<>();
    /** By thread, the signal that has been reported and is still to be delivered. */
    private final Map<Integer, Integer> foretold = new HashMap<>();

    private int actor;
    private int forked;
    private boolean mappingsChanged;

    void hear(Event event) {
        if (event instanceof Event.SyscallEntered call) {
            actor = call.thread();
            calls.put(actor, call.number());
            add(Kind.SYSCALL_ENTRY, actor, call.number());
        } else if (event instanceof Event.SyscallReturned call) {
            add(Kind.SYSCALL_RETURN, call.thread(), calls.getOrDefault(call.thread(), -1));
        } else if (event instanceof Event.Signal signal) {
            if (!foretold.remove(signal.thread(), signal.number())) {
                add(Kind.SIGNAL, signal.thread(), signal.number());
            }

        } else if (event instanceof Event.ProcessStarted process && process.parent() != 0) {
            forked = process.process();
            add(Kind.FORK, actor, forked);
        } else if (event instanceof Event.ThreadStarted thread) {
            add(Kind.THREAD_START, thread.thread(), 0);
            if (forked != 0) {
                add(Kind.CODE_MAPPED, thread.thread(), forked);
            }
            forked = 0;
        } else if (event instanceof Event.ThreadEnded thread) {
            calls.remove(thread.thread());
            add(Kind.THREAD_END, thread.thread(), 0);
        } else if (event instanceof Event.Exec exec) {
            add(Kind.EXEC, exec.thread(), 0);
        } else if (event instanceof Event.ProcessEnded process) {
            Exit exit = process.exit();
            add(Kind.PROCESS_END, process.thread(), exit.kind() == Exit.Kind.SIGNAL ? -exit.value() : exit.value());
        }
        mappingsChanged |= event instanceof Event.Unmapped
                || (event instanceof Event.Mapped mapped && (mapped.protection() & EXECUTABLE) != 0)
                || (event instanceof Event.Protected range && (range.protection() & EXECUTABLE) != 0);
    }

    /**
     * A fatal signal is reported before it is delivered, because afterwards there would be nothing left to look at. It
     * arrives once more if a recording starts or stops in between, which is no news.
     */
    void foretell(int thread, int signal) {
        if (!Objects.equals(foretold.put(thread, signal), signal)) {
            add(Kind.SIGNAL, thread, signal);
            add(Kind.FATAL_SIGNAL, thread, signal);
        }
    }

    /** A thread has run on, so a fault that was foretold did not come again. */
    void ran(int thread) {
        foretold.remove(thread);
    }

    /** What has happened since the last call. Mappings change only by a call of the thread that last ran. */
    List<Happening> take(int thread, int process) {
        if (mappingsChanged) {
            add(Kind.CODE_MAPPED, thread, process);
            mappingsChanged = false;
        }
        List<Happening> all = List.copyOf(waiting);
        waiting.clear();
        return all;
    }

    private void add(Kind kind, int thread, long value) {
        waiting.add(new Happening(kind, thread, value));
    }
}
