package dev.backstep.cli.prompt;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.CodeBreakpoint;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import dev.backstep.engine.control.Watchpoint;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import org.jspecify.annotations.Nullable;

/** Says why and where a move ended, as GDB does. */
final class StopPrinter {
    private final Session session;
    private final Debugger debugger;
    /** What goes before the frame, on its line. */
    private String heading = "";

    /** The thread that the user last saw selected. */
    static final class Shown {
        int thread;

        Shown(int thread) {
            this.thread = thread;
        }

        static Shown of(Session session) {
            return session.state(Shown.class, () -> new Shown(session.debugger().thread()));
        }
    }

    StopPrinter(Session session) {
        this.session = session;
        this.debugger = session.debugger();
    }

    void print(Stop stop) {
        Shown shown = Shown.of(session);
        if (shown.thread != stop.thread()) {
            session.println("[Switching to thread " + stop.thread() + " ("
                    + ProcessCommands.targetId(debugger, stop.thread()) + ")]");
            shown.thread = stop.thread();
        }
        stop.reasons().forEach(this::explain);
        if (debugger.target().kind() == Target.Kind.LIVE
                && (stop.has(Reason.Exited.class) || stop.has(Reason.Killed.class))) {
            return;
        }
        FramePrinter frames = new FramePrinter(session);
        if (stop.newFrame()) {
            frames.printWhere(heading);
        } else {
            frames.printLine();
        }
        for (Reason reason : stop.reasons()) {
            if (reason instanceof Reason.Returned returned) {
                session.println("Value returned is $" + debugger.workspace().record(returned.value()) + " = "
                        + printer().print(returned.value()));
            }
        }
    }

    private void explain(Reason reason) {
        if (reason instanceof Reason.BreakpointHit hit) {
            head(hit.breakpoint(), "");
        } else if (reason instanceof Reason.Caught caught) {
            head(caught.breakpoint(), " (" + describe(caught.happening()) + ")");
        } else if (reason instanceof Reason.WatchHit hit) {
            explainWatch(hit);
        } else if (reason instanceof Reason.WatchEnded ended) {
            session.println("\nWatchpoint " + ended.breakpoint().number()
                    + " deleted because the program has left the block in\nwhich its expression is valid.");
        } else if (reason instanceof Reason.ConditionFailed failed) {
            session.warn("Error in testing condition for breakpoint "
                    + failed.breakpoint().number() + ":\n" + failed.message());
        } else if (reason instanceof Reason.Signalled signalled) {
            session.println("\n" + subject() + " received signal " + Signals.name(signalled.signal()) + ", "
                    + Signals.description(signalled.signal()) + ".");
        } else if (reason instanceof Reason.Killed killed) {
            session.println("\n" + (debugger.process() == 1 ? "Program" : "Inferior " + debugger.process())
                    + " terminated with signal " + Signals.name(killed.signal()) + ", "
                    + Signals.description(killed.signal()) + ".");
        } else if (reason instanceof Reason.Exited exited) {
            session.println("[Inferior " + exited.process() + " (process "
                    + ProcessCommands.process(debugger, exited.process()).pid() + ") exited "
                    + (exited.code() == 0 ? "normally" : String.format("with code 0%o", exited.code())) + "]");
        } else if (reason instanceof Reason.ThreadEdge edge) {
            session.println("[" + ProcessCommands.targetId(debugger, debugger.thread())
                    + (edge.heading() == Direction.FORWARD ? " exited]" : " begins here]"));
        } else if (reason instanceof Reason.HistoryEnded) {
            session.println("\nNo more reverse-execution history.");
        } else if (reason instanceof Reason.Interrupted) {
            session.println("\nInterrupted at position " + debugger.target().position() + ".");
        }
    }

    private void head(Breakpoint breakpoint, String detail) {
        if (heading.isEmpty()) {
            boolean isThrow = breakpoint instanceof CodeBreakpoint code && code.spec() instanceof CodeSpec.Entry;
            heading = "\n" + hitBy() + BreakpointTable.title(breakpoint)
                    + (isThrow ? " (" + BreakpointTable.exceptionEvent(breakpoint, true) + ")" : detail) + ", ";
            heading = session.style().text(heading);
        }
    }

    private void explainWatch(Reason.WatchHit hit) {
        session.println("\n" + hitBy() + BreakpointTable.title(hit.breakpoint()) + ": "
                + ((Watchpoint) hit.breakpoint()).text() + "\n");
        hit.part().ifPresent(address -> session.println("First change at " + session.label(address) + ":"));
        if (hit.changed()) {
            session.println("Old value = " + text(hit.before()));
            session.println("New value = " + text(hit.after()));
        } else {
            session.println("Value = " + text(hit.after()));
        }
        if (hit.unrecorded()) {
            session.println("The write itself is not in the journal: the kernel or an unrecorded process made it.");
        }
    }

    private String describe(Happening happening) {
        int value = (int) happening.value();
        return switch (happening.kind()) {
            case SYSCALL_ENTRY ->
                "call to syscall " + debugger.target().architecture().syscalls().name(value);
            case SYSCALL_RETURN ->
                "returned from syscall "
                        + debugger.target().architecture().syscalls().name(value);
            case SIGNAL -> "signal " + Signals.name(value);
            case FORK ->
                "forked process " + ProcessCommands.process(debugger, value).pid();
            case EXEC ->
                "exec'd "
                        + ProcessCommands.process(debugger, debugger.process()).executable();
            default -> throw new IllegalStateException("no catchpoint stops at " + happening.kind());
        };
    }

    private boolean hasThreads() {
        return debugger.thread() > 1 || debugger.target().threads().size() > 1;
    }

    private String hitBy() {
        return hasThreads() ? "Thread " + debugger.thread() + " hit " : "";
    }

    private String subject() {
        return hasThreads() ? "Thread " + debugger.thread() : "Program";
    }

    private String text(@Nullable Value value) {
        return value == null ? "<unreadable>" : printer().print(value);
    }

    private ValuePrinter printer() {
        return new ValuePrinter(debugger.context(), debugger.workspace().options());
    }
}
