package dev.backstep.cli.report;

import dev.backstep.cli.Console;
import dev.backstep.cli.Failures;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.prompt.OpenJournal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes reports, for the subcommands that print one. */
public final class Reports {
    /** The forms that a report can take. */
    public enum Format {
        TEXT,
        MARKDOWN,
        JSON,
        HTML
    }

    private final Report report;

    private Reports(Report report) {
        this.report = report;
    }

    /** Reads all that a report needs from a JOURNAL argument. */
    public static Reports of(Console console, @Nullable String journal) throws IOException {
        try (OpenJournal open = OpenJournal.open(console, journal)) {
            return new Reports(
                    new Investigation(open, journal == null ? open.folder().toString() : journal).report());
        }
    }

    /** The text form, for a subcommand that has more to say even if no report can be made. */
    public static String textOrReason(Console console, Path journal) {
        try {
            return of(console, journal.toString()).render(Format.TEXT);
        } catch (IOException | RuntimeException e) {
            return "There is no report: " + TerminalText.line(Failures.describe(e)) + "\n";
        }
    }

    public String render(Format format) {
        Function<Report, String> form = switch (format) {
            case TEXT -> PlainForms::text;
            case MARKDOWN -> PlainForms::markdown;
            case JSON -> JsonForm::render;
            case HTML -> HtmlForm::render;
        };
        return form.apply(report);
    }
}
