package dev.backstep.cli.prompt;

import dev.backstep.engine.symbols.SourceText;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Colours the keywords, literals and comments of a line of C, C++ or Rust. */
final class SourceColours {
    private static final int MAX_LINE = 2000;
    /** How far up to look for the start of a comment that the line lies in. */
    private static final int COMMENT_LINES = 200;

    private static final Pattern TOKEN = Pattern.compile("(?<comment>//.*|/\\*.*?(?:\\*/|$))"
            + "|(?<string>\"(?:[^\"\\\\]++|\\\\.)*+\"|'(?:[^'\\\\]|\\\\[^']*+'?)')"
            + "|(?<directive>^\\s*#\\s*\\w+)|(?<number>\\d[\\w.]*)|(?<word>\\w+)");
    private static final Set<String> KEYWORDS = Set.of(("as break case catch class const constexpr continue default "
                    + "delete do else enum extern false fn for goto if impl in inline let loop match mod mut namespace "
                    + "new nullptr operator private protected pub public return self sizeof static struct switch "
                    + "template this throw trait true try typedef typename union unsafe use using virtual volatile while")
            .split(" ", -1));
    private static final Set<String> TYPES =
            Set.of("auto bool char double float int long short signed size_t unsigned void".split(" ", -1));

    private SourceColours() {}

    static String line(Style style, SourceText source, int number) {
        String line = source.line(number);
        if (style == Style.PLAIN || line.length() > MAX_LINE) {
            return style.text(line);
        }
        StringBuilder text = new StringBuilder();
        int done = 0;
        if (beginsInComment(source, number)) {
            done = line.contains("*/") ? line.indexOf("*/") + 2 : line.length();
            text.append(style.paint("36", line.substring(0, done)));
        }
        for (Matcher token = TOKEN.matcher(line).region(done, line.length()); token.find(); done = token.end()) {
            String code = colourOf(token);
            text.append(style.text(line.substring(done, token.start())))
                    .append(code.isEmpty() ? style.text(token.group()) : style.paint(code, token.group()));
        }
        return text.append(style.text(line.substring(done))).toString();
    }

    private static String colourOf(Matcher token) {
        if (token.group("comment") != null) {
            return "36";
        }
        if (token.group("string") != null) {
            return "31";
        }
        if (token.group("number") != null) {
            return "35";
        }
        if (token.group("directive") != null || KEYWORDS.contains(token.group())) {
            return "1;34";
        }
        return TYPES.contains(token.group()) ? "32" : "";
    }

    private static boolean beginsInComment(SourceText source, int number) {
        for (int above = number - 1; above > Math.max(0, number - COMMENT_LINES); above--) {
            String line = source.line(above);
            if (line.contains("/*") || line.contains("*/")) {
                return line.lastIndexOf("/*") > line.lastIndexOf("*/") && !line.contains("\"");
            }
        }
        return false;
    }
}
