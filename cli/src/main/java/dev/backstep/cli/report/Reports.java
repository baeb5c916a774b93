package dev.backstep.cli.report;

import dev.backstep.cli.Console;
import dev.backstep.cli.Failures;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.journals.OpenJournal;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Makes reports, for the subcommands that print one. */
public final class Reports {
    /** The forms that a report can take. */
    enum Format {
        TEXT,
        MARKDOWN,
        JSON,
        HTML
    }

    private Reports() {}

    /** The report on a JOURNAL argument. */
    static String render(Console console, @Nullable String journal, Format format) throws IOException {
        try (OpenJournal open = OpenJournal.open(console, journal)) {
            Report report =
                    new Investigation(open, journal == null ? open.folder().toString() : journal).report();
            return switch (format) {
                case TEXT -> PlainForms.text(report);
                case MARKDOWN -> PlainForms.markdown(report);
                case JSON -> JsonForm.render(report);
                case HTML -> HtmlForm.render(report);
            };
        }
    }

    /** The text form, for a subcommand that has more to say even if no report can be made. */
    public static String textOrReason(Console console, Path journal) {
        try {
            return render(console, journal.toString(), Format.TEXT);
        } catch (IOException | RuntimeException e) {
            return "There is no report: " + TerminalText.line(Failures.describe(e)) + "\n";
        }
    }
}
