package dev.backstep.tests.support;

import java.nio.file.Path;

/** A journal, and what {@code record} printed as it made it. */
public record Recording(Path journal, Result result) {
    /** Runs prompt commands on the journal, and returns their output. All of them must succeed. */
    public String replay(String... commands) {
        return Backstep.replay(journal, commands).succeeded().out();
    }

    /** The position to which prompt commands lead. */
    public long positionAfter(String... commands) {
        String output = replay(Run.words(commands, "when").toArray(String[]::new));
        return Long.parseLong(output.replaceAll("(?s).*Position (\\d+).*", "$1"));
    }
}
