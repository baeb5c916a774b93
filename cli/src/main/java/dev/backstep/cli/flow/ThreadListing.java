package dev.backstep.cli.flow;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.history.ThreadInstructions;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.prompt.Session;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayDeque;
import java.util.Deque;

/** A history of one thread that can be paged through. */
abstract class ThreadListing implements Pager.Items {
    final Session session;
    final History history;
    final FunctionNames names;
    final ThreadInstructions instructions;
    final int thread;
    final Pager pager = new Pager();

    private final Deque<TimedEvent> gaps = new ArrayDeque<>();

    ThreadListing(Session session, History history, FunctionNames names, int thread) {
        this.session = session;
        this.history = history;
        this.names = names;
        this.thread = thread;
        instructions = new ThreadInstructions(history, thread);
    }

    /** Prints each item through {@link #beforeItem} and a line of its own. */
    abstract void printItems(Pager.Page page, String modifiers);

    /** The position before the first instruction of the item after a boundary, or earlier than that and after the last. */
    abstract long positionOf(long boundary);

    final void print(Pager.Page page, String modifiers) {
        gaps.clear();
        gaps.addAll(instructions.gaps());
        if (!gaps.isEmpty()) {
            long previous = history.previousInstruction(thread, positionOf(page.from()));
            gaps.removeIf(gap -> gap.position() <= previous);
        }
        printItems(page, modifiers);
        if (!gaps.isEmpty() && move(page.to(), 1).passed() == 0) {
            beforeItem(Long.MAX_VALUE);
        }
    }

    /** Shows the gaps that come before the instruction after a position. */
    final void beforeItem(long position) {
        session.checkInterrupt();
        while (!gaps.isEmpty() && gaps.getFirst().position() <= position) {
            session.println(
                    "[gap: " + TerminalText.line(((Event.Gap) gaps.remove().event()).cause()) + "]");
        }
    }

    /** Where the debugger stands, or the history's end if it is live. */
    final long now() {
        return Math.min(
                session.debugger().target().position(), history.journal().end());
    }
}
