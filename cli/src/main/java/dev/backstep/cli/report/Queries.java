package dev.backstep.cli.report;

import dev.backstep.cli.report.Past.Call;
import dev.backstep.cli.report.Report.Place;
import dev.backstep.cli.report.Report.Step;
import dev.backstep.engine.control.Debugger;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.query.Inquiry;
import dev.backstep.replay.query.Origin;
import dev.backstep.replay.query.Site;
import dev.backstep.replay.query.Syscalls;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Asks the recording what the prompt's {@code origin} and {@code syscalls} would, and words the answers as steps. */
final class Queries {

    private final Debugger debugger;
    private final Stacks stacks;
    private final Secrets secrets;

    Queries(Debugger debugger, Stacks stacks, Secrets secrets) {
        this.debugger = debugger;
        this.stacks = stacks;
        this.secrets = secrets;
    }

    private <T> T ask(Function<Inquiry, T> question) {
        try (Inquiry inquiry =
                new Inquiry(debugger.target(), debugger.symbols(), new Deadline()::hasPassed, position -> {})) {
            return question.apply(inquiry);
        }
    }

    /** Of the fault at which the debugger stands. */
    Optional<Report.Trail> origin(int thread) {
        return ask(inquiry -> Origin.ofFault(inquiry, thread)).map(origin -> {
            List<Step> steps = new ArrayList<>();
            for (Origin.Step step : origin.steps()) {
                Site site = step.site();
                Place place = Stacks.place(site.function(), site.line());
                steps.add(new Step(site.position(), site.thread(), place, secrets.hideIn(step.text()) + site.within()));
            }
            return new Report.Trail(steps, secrets.hideIn(origin.conclusion()));
        });
    }

    String name(Call call) {
        return debugger.target().architecture().syscalls().name(call.entered().number());
    }

    String text(Call call) {
        long position =
                call.exit().map(TimedEvent::position).orElse(call.entry().position());
        return secrets.hideIn(
                ask(inquiry -> Syscalls.latest(inquiry, call.entered().thread(), position)));
    }

    /** Moves the debugger. */
    Step step(Call call) {
        int thread = call.entered().thread();
        long position = Math.max(debugger.target().start(), call.entry().position() - 1);
        debugger.goTo(position);
        return new Step(position, thread, stacks.ownPlace(thread), text(call));
    }
}
