package dev.backstep.engine.expr;

import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Conversion;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text of the {@code printf} and {@code dprintf} commands. */
public final class Printf {
    private static final Pattern CONVERSION =
            Pattern.compile("%([-+ #0]{0,5})([0-9]{0,4})(?:\\.([0-9]{0,4}))?(hh|ll|[hlLzjt]|)(.?)", Pattern.DOTALL);

    private Printf() {}

    /** Takes a format in quotes, then an expression for each of its conversions, with commas between. */
    public static String format(String formatAndArguments, Context context, Workspace workspace) {
        String text = formatAndArguments.strip();
        if (!text.startsWith("\"")) {
            throw new ValueException("Bad format string");
        }
        int close = Tokens.closingQuote(text, 0);
        String rest = text.substring(close + 1).strip();
        if (!rest.isEmpty() && !rest.startsWith(",")) {
            throw new ValueException("Invalid argument syntax");
        }
        List<Value> values =
                rest.isEmpty() ? List.of() : Expression.evaluateList(rest.substring(1), context, workspace);
        Iterator<Value> arguments = values.iterator();
        String format = new String(Literals.unescape(text.substring(1, close)), StandardCharsets.UTF_8);
        String result = CONVERSION.matcher(format).replaceAll(match -> {
            if (match.group().equals("%%")) {
                return "%";
            }
            if (match.group(5).isEmpty()) {
                throw new ValueException("Incomplete format specifier at end of format string");
            }
            if (!arguments.hasNext()) {
                throw wrongCount();
            }
            Conversion conversion = new Conversion(
                    match.group(1),
                    Integer.parseInt("0" + match.group(2)),
                    match.group(3) == null ? -1 : Integer.parseInt("0" + match.group(3)),
                    match.group(4),
                    match.group(5).charAt(0));
            return Matcher.quoteReplacement(conversion.apply(arguments.next()));
        });
        if (arguments.hasNext()) {
            throw wrongCount();
        }
        return result;
    }

    private static ValueException wrongCount() {
        return new ValueException("Wrong number of arguments for specified format-string");
    }
}
