package dev.backstep.cli.journals;

import dev.backstep.btrace.BranchTraceTarget;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.btrace.timeline.Opening;
import dev.backstep.cli.Console;
import dev.backstep.cli.pack.Pack;
import dev.backstep.engine.control.Debugger;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.replay.FullTarget;
import dev.backstep.replay.index.IndexCache;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A journal with a debugger on it, which stands at the failure if there is one, and otherwise at the start. */
public record OpenJournal(Path folder, Journal journal, HistoryTarget target, Debugger debugger, Opening opening)
        implements AutoCloseable {
    /** Opens a subcommand's JOURNAL argument. Warnings go to standard error. */
    public static OpenJournal open(Console console, @Nullable String argument) throws IOException {
        return open(JournalArgument.folder(console, argument), console.environment(), console::say);
    }

    /** The environment says where caches go. */
    public static OpenJournal open(Path folder, Map<String, String> environment, Consumer<String> warnings) {
        Journal journal = Journals.open(folder);
        try {
            HistoryTarget target = targetOn(journal, environment);
            Opening opening = Opening.of(target.recorded());
            Debugger debugger = new Debugger(target, warnings);
            debugger.symbols().addFiles(Pack.filesAround(folder));
            debugger.goTo(opening.position(), opening.thread());
            return new OpenJournal(folder, journal, target, debugger, opening);
        } catch (RuntimeException e) {
            journal.close();
            throw e;
        }
    }

    /** The target that suits a journal's mode. */
    public static HistoryTarget targetOn(Journal journal, Map<String, String> environment) {
        History history = new History(journal);
        return journal.header().mode() == Mode.FULL
                ? new FullTarget(history, IndexCache.of(environment))
                : new BranchTraceTarget(history);
    }

    @Override
    public void close() {
        debugger.close();
        journal.close();
    }
}
