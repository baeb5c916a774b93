package dev.backstep.cli.hunt;

import dev.backstep.cli.Console;
import java.util.Locale;

/** A hunt's progress on standard error: one line that is rewritten on a terminal, and now and then a new one elsewhere. */
final class Progress {
    private static final long TERMINAL_NANOS = 100_000_000;
    private static final long LOG_NANOS = 10_000_000_000L;

    private final Console console;
    private final boolean terminal;
    private final long started = System.nanoTime();
    private long shown;
    private boolean isOpen;

    Progress(Console console, boolean terminal) {
        this.console = console;
        this.terminal = terminal;
    }

    double seconds() {
        return (System.nanoTime() - started) / 1e9;
    }

    void passed(long runs) {
        long now = System.nanoTime();
        if (runs > 1 && now - shown < (terminal ? TERMINAL_NANOS : LOG_NANOS)) {
            return;
        }
        shown = now;
        String text = String.format(
                Locale.ROOT, "%s passed in %.0f s (%.1f a second)", runs(runs), seconds(), runs / seconds());
        if (terminal) {
            console.err().print("\rbackstep: " + text + "\u001b[K");
            console.err().flush();
            isOpen = true;
        } else {
            console.say(text);
        }
    }

    /** Says something on a line of its own. */
    void say(String message) {
        if (isOpen) {
            console.err().print("\r\u001b[K");
            isOpen = false;
        }
        console.say(message);
    }

    static String runs(long count) {
        return String.format(Locale.ROOT, count == 1 ? "%,d run" : "%,d runs", count);
    }
}
