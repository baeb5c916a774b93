package dev.backstep.cli.report;

import dev.backstep.cli.report.Outline.Row;
import dev.backstep.cli.report.Outline.Section;
import java.util.Locale;

/** A report as one page that loads nothing and runs nothing. */
final class HtmlForm {
    private static final String HEAD = """
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <style>
            :root { color-scheme: light dark; --ink: #1c2128; --faint: #59636e; --paper: #fff; --panel: #f4f6f8;
              --bad: #b42318; --bad-panel: #ffe5e1; --run: #2563b0; --line: #c9d1d9; }
            @media (prefers-color-scheme: dark) { :root { --ink: #e6edf3; --faint: #9aa5b1; --paper: #0f1318;
              --panel: #1a2028; --bad: #ff8f84; --bad-panel: #4a1d1a; --run: #6cb0ff; --line: #39424d; } }
            body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
              max-width: 72rem; margin: 0 auto; padding: 1rem 1.5rem 3rem; }
            h1 { font-size: 1.35rem; overflow-wrap: anywhere; border-left: .3rem solid var(--bad); padding-left: .7rem; }
            h1.none { border-color: var(--run); }
            h2 { font-size: 1.05rem; margin: 1.6rem 0 .4rem; }
            pre { font: 13px/1.5 ui-monospace, monospace; background: var(--panel); margin: 0; padding: .6rem 0;
              border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere; }
            pre span { display: block; padding: 0 .8rem 0 4.8rem; text-indent: -4rem; }
            .faint, figcaption { color: var(--faint); }
            .strong { background: var(--bad-panel); font-weight: 600; }
            figure { margin: 0 0 .8rem; overflow-x: auto; }
            svg { width: 100%; min-width: 44rem; font-size: 12px; fill: var(--ink); }
            .life { stroke: var(--line); stroke-width: 2; }
            .run { fill: var(--run); }
            .some { fill: var(--run); opacity: .35; }
            .fault { fill: var(--bad); }
            </style>
            """;

    private HtmlForm() {}

    static String render(Report report) {
        String headline = escape(Outline.headline(report));
        StringBuilder out = new StringBuilder(HEAD);
        out.append("<title>").append(headline).append("</title>\n</head>\n<body>\n");
        out.append(report.failure().kind() == Report.Kind.NONE ? "<h1 class=\"none\">" : "<h1>")
                .append(headline)
                .append("</h1>\n");
        for (Section section : Outline.of(report)) {
            out.append(section.heading().isEmpty() ? "" : "<h2>" + escape(section.heading()) + "</h2>\n")
                    .append("<pre>");
            for (Row row : section.rows()) {
                out.append("<span class=\"")
                        .append(row.tone().name().toLowerCase(Locale.ROOT))
                        .append("\">");
                out.append(escape(row.text())).append("\n</span>");
            }
            out.append("</pre>\n");
            if (section.heading().isEmpty()) {
                out.append(ThreadPicture.render(report));
            }
        }
        return out.append("</body>\n</html>\n").toString();
    }

    static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replace("'", "&#39;");
    }
}
