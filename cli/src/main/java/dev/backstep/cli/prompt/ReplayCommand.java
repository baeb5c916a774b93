package dev.backstep.cli.prompt;

import dev.backstep.cli.Console;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.journals.Positions;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import dev.backstep.journal.Exit;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
        name = "replay",
        header = "Debug a journal, forwards and backwards.",
        description = "Opens at the failure if the run died of a signal or timed out, and otherwise at the start.",
        footer = {
            "%nExamples:",
            "  backstep replay",
            "  backstep replay crash --batch -ex 'watch -l node->next' -ex reverse-continue"
        })
public final class ReplayCommand implements Subcommand {
    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(names = "--at", paramLabel = "POSITION", description = "Open at start, end or a number.")
    private @Nullable String at;

    @Mixin
    private SessionOptions options = new SessionOptions();

    @Override
    public int run(Console console) throws IOException {
        options.check();
        try (OpenJournal opened = OpenJournal.open(console, argument)) {
            Debugger debugger = opened.debugger();
            if (at != null) {
                debugger.goTo(Positions.parse(
                        at, opened.target().start(), opened.target().end()));
            }
            if (opened.journal().exit() == null) {
                console.say("the journal is incomplete: it ends at position "
                        + opened.target().end());
            }
            return options.run(console, debugger, session -> greet(session, opened));
        }
    }

    private void greet(Session session, OpenJournal opened) {
        Debugger debugger = opened.debugger();
        long position = debugger.target().position();
        session.println("Replaying " + opened.folder() + " at position " + position + " of "
                + opened.target().end() + ". Type \"help\" for the commands.");
        Exit failure = at == null ? opened.opening().failure() : null;
        if (failure != null && failure.kind() == Exit.Kind.TIMEOUT) {
            session.println("\nThe run timed out here.");
        }
        Reason reason = failure != null && failure.kind() == Exit.Kind.SIGNAL
                ? new Reason.Signalled(failure.value())
                : new Reason.Arrived();
        if (position == 0) {
            session.println("The program has not begun: \"start\" runs it to main.");
        } else {
            session.report(new Stop(position, debugger.thread(), List.of(reason), true));
        }
    }
}
