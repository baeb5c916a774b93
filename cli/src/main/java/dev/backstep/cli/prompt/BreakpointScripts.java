package dev.backstep.cli.prompt;

import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The commands that breakpoints run when hit. Lists that end in {@code continue} follow each other without nesting. */
final class BreakpointScripts {
    private final Map<Integer, List<String>> byNumber = new HashMap<>();
    private final Deque<String> due = new ArrayDeque<>();
    private boolean running;

    static BreakpointScripts of(Session session) {
        return session.state(BreakpointScripts.class, BreakpointScripts::new);
    }

    void set(Breakpoint breakpoint, List<String> lines) {
        byNumber.put(breakpoint.number(), List.copyOf(lines));
    }

    List<String> get(Breakpoint breakpoint) {
        return byNumber.getOrDefault(breakpoint.number(), List.of());
    }

    /** Replaces what was due with the commands for a stop, and says whether the stop is to be shown. */
    boolean lineUp(Stop stop) {
        due.clear();
        boolean shown = false;
        for (Reason reason : stop.reasons()) {
            List<String> lines = reason instanceof Reason.Triggered hit ? get(hit.breakpoint()) : List.of();
            boolean silent = !lines.isEmpty() && lines.get(0).equals("silent");
            due.addAll(lines.subList(silent ? 1 : 0, lines.size()));
            shown |= !silent;
        }
        return shown;
    }

    void runDue(Session session) {
        if (running) {
            return;
        }
        running = true;
        try {
            while (!due.isEmpty() && !session.hasEnded()) {
                session.run(due.remove());
            }
        } finally {
            running = false;
            due.clear();
        }
    }
}
