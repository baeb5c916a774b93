package dev.backstep.cli.check;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Journals;
import dev.backstep.replay.Verifier;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "verify",
        header = "Check a journal's checksums, and replay it against the CPU's registers.",
        footer = {"%nExits with 1 if the journal is damaged or incomplete.", "%nExamples:", "  backstep verify crash"})
public final class VerifyCommand implements Subcommand {
    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Override
    public int run(Console console) throws IOException {
        Path folder = JournalArgument.folder(console, argument);
        try (Journal journal = Journals.open(folder)) {
            Verifier.Verdict verdict = Verifier.verify(journal);
            verdict.faults().forEach(console::say);
            if (!verdict.faults().isEmpty()) {
                return ExitCodes.NO;
            }
            console.out()
                    .printf(
                            Locale.ROOT,
                            "OK: verified %,d instructions in %,d chunks.%n",
                            verdict.instructions(),
                            verdict.chunks());
            return ExitCodes.FINE;
        } catch (JournalException e) {
            boolean damaged = Journals.isJournal(folder) && !e.needsNewerRelease();
            throw new CommandFailure(damaged ? ExitCodes.NO : ExitCodes.USAGE, String.valueOf(e.getMessage()));
        }
    }
}
