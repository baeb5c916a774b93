package dev.backstep.cli.dap;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.ExitCodes;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.lsp4j.debug.ExitedEventArguments;
import org.eclipse.lsp4j.debug.ProgressEndEventArguments;
import org.eclipse.lsp4j.debug.ProgressStartEventArguments;
import org.eclipse.lsp4j.debug.ProgressUpdateEventArguments;
import org.eclipse.lsp4j.debug.StoppedEventArguments;
import org.eclipse.lsp4j.debug.TerminatedEventArguments;
import org.jspecify.annotations.Nullable;

/** Turns what the debugger reports into events. The end of a journal is a stop like any other, from which to go back. */
final class StopReporter implements Debugger.Listener {
    private static final String PROGRESS_ID = "search";

    private final Debuggee debuggee;
    private final Debugger debugger;
    private final Editor editor;
    private final BreakpointRequests breakpoints;
    private final boolean showsProgress;
    private long lastPosition;
    private boolean inProgress;

    StopReporter(Debuggee debuggee, Editor editor, BreakpointRequests breakpoints, boolean showsProgress) {
        this.debuggee = debuggee;
        this.debugger = debuggee.debugger;
        this.editor = editor;
        this.breakpoints = breakpoints;
        this.showsProgress = showsProgress;
        this.lastPosition = debugger.target().position();
    }

    /** Reports a stop that no move of the debugger's ended in. */
    void stoppedFor(String reason) {
        StoppedEventArguments event = new StoppedEventArguments();
        event.setReason(reason);
        send(event);
    }

    @Override
    public void stopped(Stop stop) {
        debuggee.output.show(lastPosition, stop.position());
        lastPosition = stop.position();
        StoppedEventArguments event = new StoppedEventArguments();
        event.setReason("step");
        List<Integer> hit = new ArrayList<>();
        for (Reason reason : stop.reasons()) {
            explain(reason, event, hit);
            if (debuggee.isLive && reason instanceof Reason.Exited exited && exited.process() == 1) {
                end(exited.code());
                return;
            }
            if (reason instanceof Reason.Killed killed && debugger.isGone()) {
                end(ExitCodes.SIGNALLED + killed.signal());
                return;
            }
        }
        event.setHitBreakpointIds(hit.isEmpty() ? null : hit.toArray(Integer[]::new));
        breakpoints.reportChanges();
        send(event);
    }

    @Override
    public void logged(String text) {
        if (!debuggee.console.isBusy()) {
            editor.output("console", text);
        }
    }

    @Override
    public void progressed(long position) {
        if (showsProgress && !inProgress) {
            inProgress = true;
            ProgressStartEventArguments start = new ProgressStartEventArguments();
            start.setProgressId(PROGRESS_ID);
            start.setTitle("Searching");
            editor.client().progressStart(start);
        } else if (showsProgress) {
            ProgressUpdateEventArguments update = new ProgressUpdateEventArguments();
            update.setProgressId(PROGRESS_ID);
            update.setMessage("position " + position);
            editor.client().progressUpdate(update);
        }
    }

    private void explain(Reason reason, StoppedEventArguments event, List<Integer> hit) {
        if (reason instanceof Reason.Triggered triggered) {
            event.setReason(reason instanceof Reason.WatchHit ? "data breakpoint" : "breakpoint");
            breakpoints.identify(triggered.breakpoint()).ifPresent(identity -> {
                event.setReason(identity.stopReason());
                hit.add(identity.id());
            });
        } else if (reason instanceof Reason.Interrupted) {
            event.setReason("pause");
        } else if (reason instanceof Reason.Signalled signalled) {
            event.setReason("exception");
            event.setText(Signals.name(signalled.signal()));
        } else if (reason instanceof Reason.HistoryEnded ended
                && event.getReason().equals("step")) {
            event.setReason(ended.heading() == Direction.BACKWARD ? "entry" : "end of history");
        }
        String note = noteOn(reason);
        if (note != null && event.getDescription() == null) {
            event.setDescription(note);
        }
        if (note != null && !debuggee.console.isBusy()) {
            editor.say(note);
        }
    }

    private @Nullable String noteOn(Reason reason) {
        if (reason instanceof Reason.WatchHit watch && watch.changed()) {
            return "Old value = " + text(watch.before()) + ", new value = " + text(watch.after())
                    + (watch.unrecorded() ? ", by a write that was not recorded" : "");
        } else if (reason instanceof Reason.Returned returned) {
            return "Value returned: " + text(returned.value());
        } else if (reason instanceof Reason.Signalled signalled) {
            return "The program dies of " + Signals.name(signalled.signal()) + ", "
                    + Signals.description(signalled.signal()) + ".";
        } else if (reason instanceof Reason.Exited exited) {
            return "The program exits with code " + exited.code() + ".";
        } else if (reason instanceof Reason.HistoryEnded) {
            return "No more reverse-execution history.";
        } else if (reason instanceof Reason.ThreadEdge edge) {
            return edge.heading() == Direction.FORWARD ? "The thread ends here." : "The thread begins here.";
        } else if (reason instanceof Reason.ConditionFailed failed) {
            return "A breakpoint's condition failed: " + failed.message();
        }
        return reason instanceof Reason.Failed failed ? failed.message() : null;
    }

    private String text(@Nullable Value value) {
        return value == null
                ? "<unreadable>"
                : new ValuePrinter(debugger.context(), debugger.workspace().options()).printNested(value);
    }

    private void send(StoppedEventArguments event) {
        endProgress();
        event.setThreadId(debugger.thread());
        event.setAllThreadsStopped(true);
        editor.client().stopped(event);
    }

    private void end(int exitCode) {
        endProgress();
        ExitedEventArguments exit = new ExitedEventArguments();
        exit.setExitCode(exitCode);
        editor.client().exited(exit);
        editor.client().terminated(new TerminatedEventArguments());
    }

    private void endProgress() {
        if (inProgress) {
            inProgress = false;
            ProgressEndEventArguments end = new ProgressEndEventArguments();
            end.setProgressId(PROGRESS_ID);
            editor.client().progressEnd(end);
        }
    }
}
