package dev.backstep.cli.prompt;

import dev.backstep.cli.TerminalText;

/** Colours the parts of a line as GDB does, or leaves them plain. Either way the text is made safe for a terminal. */
enum Style {
    PLAIN,
    COLOURED;

    String text(String text) {
        return TerminalText.block(text);
    }

    String function(String name) {
        return paint("33", name);
    }

    String file(String name) {
        return paint("32", name);
    }

    String address(String digits) {
        return paint("34", digits);
    }

    String paint(String code, String text) {
        return this == PLAIN ? text(text) : "\033[" + code + "m" + text(text) + "\033[m";
    }
}
