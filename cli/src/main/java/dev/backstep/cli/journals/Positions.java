package dev.backstep.cli.journals;

import dev.backstep.cli.CommandFailure;

/** Reads a POSITION, as the command line and the prompt take it. */
public final class Positions {
    private Positions() {}

    /** Reads {@code start}, {@code end} or a number between the two. */
    public static long parse(String text, long start, long end) {
        if (text.equals("start") || text.equals("begin")) {
            return start;
        }
        if (text.equals("end")) {
            return end;
        }
        if (!text.matches("[0-9]{1,18}")) {
            throw new CommandFailure("\"" + text + "\" is not a position: give start, end or a number.");
        }
        long position = Long.parseLong(text);
        if (position < start || position > end) {
            throw new CommandFailure("Position " + position + " is outside the recorded history, which runs from "
                    + start + " to " + end + ".");
        }
        return position;
    }
}
