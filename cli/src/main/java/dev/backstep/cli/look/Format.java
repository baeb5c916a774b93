package dev.backstep.cli.look;

import dev.backstep.cli.prompt.CommandError;
import dev.backstep.engine.values.PrintOptions;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The {@code /NFU} at the start of a command's arguments, and what follows it.
 *
 * @param letter the format, or {@link #UNSET}
 * @param size {@code b}, {@code h}, {@code w}, {@code g} or {@link #UNSET}
 */
record Format(long count, char letter, char size, boolean raw, String written, String rest) {
    static final char UNSET = PrintOptions.NATURAL;
    static final String SIZES = "bhwg";

    private static final String LETTERS = "xduotacfzsi";
    private static final Pattern PREFIX = Pattern.compile("(/(-?)([0-9]*)([a-z]*))\\s*(.*)", Pattern.DOTALL);

    static Format parse(String arguments) {
        Matcher prefix = PREFIX.matcher(arguments);
        if (!prefix.matches()) {
            return new Format(1, UNSET, UNSET, false, "", arguments);
        }
        if (prefix.group(3).length() > 12) {
            throw new CommandError("The count " + prefix.group(3) + " is out of range.");
        }
        char letter = UNSET;
        char size = UNSET;
        for (char each : prefix.group(4).replace("r", "").toCharArray()) {
            if (SIZES.indexOf(each) >= 0) {
                size = each;
            } else if (LETTERS.indexOf(each) >= 0) {
                letter = each;
            } else {
                throw new CommandError("Undefined output format \"" + each + "\".");
            }
        }
        long count = Long.parseLong(prefix.group(2) + (prefix.group(3).isEmpty() ? "1" : prefix.group(3)));
        return new Format(count, letter, size, prefix.group(4).contains("r"), prefix.group(1), prefix.group(5));
    }

    /** Whether it asks for memory at the value, and not for the value itself. */
    boolean examines() {
        return size != UNSET || count != 1 || letter == 'i' || letter == 's';
    }

    /** The options for a command that shows one value. */
    PrintOptions applyTo(PrintOptions options, String command) {
        if (size != UNSET) {
            throw new CommandError("Size letters are meaningless in \"" + command + "\" command.");
        }
        if (count != 1) {
            throw new CommandError("Item count other than 1 is meaningless in \"" + command + "\" command.");
        }
        if (letter == 'i') {
            throw new CommandError("Format letter \"i\" is meaningless in \"" + command + "\" command.");
        }
        return options.withFormat(letter).withRaw(raw || options.raw());
    }
}
