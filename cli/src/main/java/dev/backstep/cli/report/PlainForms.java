package dev.backstep.cli.report;

import dev.backstep.cli.report.Outline.Section;
import java.util.regex.Pattern;

/** A report as text for a terminal or a log, and as Markdown. */
final class PlainForms {
    private static final Pattern BACKTICKS = Pattern.compile("`+");

    private PlainForms() {}

    static String text(Report report) {
        StringBuilder out = new StringBuilder(Outline.headline(report)).append('\n');
        for (Section section : Outline.of(report)) {
            out.append(section.heading().isEmpty() ? "" : "\n" + section.heading() + "\n");
            section.rows().forEach(row -> out.append("  ").append(row.text()).append('\n'));
        }
        return out.toString();
    }

    /** The program's text appears only as code, between more backticks than it has in a row. */
    static String markdown(Report report) {
        String headline = Outline.headline(report);
        String ticks = fence(headline, 1);
        StringBuilder out = new StringBuilder("## " + ticks + " " + headline + " " + ticks + "\n");
        for (Section section : Outline.of(report)) {
            StringBuilder body = new StringBuilder();
            section.rows().forEach(row -> body.append(row.text()).append('\n'));
            String fence = fence(body, 3);
            out.append(section.heading().isEmpty() ? "" : "\n### " + section.heading() + "\n");
            out.append('\n')
                    .append(fence)
                    .append("text\n")
                    .append(body)
                    .append(fence)
                    .append('\n');
        }
        return out.toString();
    }

    private static String fence(CharSequence text, int least) {
        int longest = BACKTICKS
                .matcher(text)
                .results()
                .mapToInt(run -> run.end() - run.start())
                .max()
                .orElse(0);
        return "`".repeat(Math.max(least, longest + 1));
    }
}
