package dev.backstep.cli.report;

import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import java.io.IOException;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

/** The {@code report} subcommand. */
@Command(
        name = "report",
        header = "Explain how a recorded run failed.",
        footer = {
            "%nExamples:",
            "  backstep report",
            "  backstep report crash --format markdown >> \"$GITHUB_STEP_SUMMARY\"",
            "  backstep report crash --format html > crash.html"
        })
public final class ReportCommand implements Subcommand {
    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            converter = FormatName.class,
            description = "text (the default), markdown, json or html.")
    private Reports.Format format = Reports.Format.TEXT;

    static final class FormatName implements ITypeConverter<Reports.Format> {
        @Override
        public Reports.Format convert(String name) {
            return Arrays.stream(Reports.Format.values())
                    .filter(format -> format.name().toLowerCase(Locale.ROOT).equals(name))
                    .findFirst()
                    .orElseThrow(
                            () -> new TypeConversionException("'" + name + "' is not text, markdown, json or html"));
        }
    }

    @Override
    public int run(Console console) throws IOException {
        console.out().print(Reports.render(console, argument, format));
        return ExitCodes.FINE;
    }
}
