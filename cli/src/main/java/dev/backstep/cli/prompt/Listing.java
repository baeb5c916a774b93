package dev.backstep.cli.prompt;

import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.symbols.SourceText;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Lists source lines, and remembers them so that the next {@code list} goes on from there. */
final class Listing {
    private @Nullable SourceFile file;
    private int first;
    private int last;
    private int size = 10;

    /** Makes the next listing centre on the selected frame again. */
    void forget() {
        file = null;
    }

    Optional<SourceLine> lastLine() {
        return file == null ? Optional.empty() : Optional.of(new SourceLine(file, last));
    }

    int size() {
        return size;
    }

    void setSize(int lines) {
        size = lines;
    }

    void around(Session session, SourceLine line) {
        int from = Math.max(1, line.line() - size / 2);
        show(session, line.file(), from, from + size - 1);
    }

    void onwards(Session session) {
        if (file == null) {
            around(session, Locations.defaultLine(session));
        } else {
            show(session, file, last + 1, last + size);
        }
    }

    void backwards(Session session) {
        SourceLine here = Locations.defaultLine(session);
        int before = file == null ? Math.max(1, here.line() - size / 2) : first;
        if (before == 1) {
            throw new CommandError("Already at the start of " + here.file().name() + ".");
        }
        show(session, here.file(), Math.max(1, before - size), before - 1);
    }

    void show(Session session, SourceFile shown, int from, int to) {
        SourceText source = session.debugger()
                .symbols()
                .sources()
                .read(shown)
                .orElseThrow(() -> new CommandError(shown.name()
                        + ": No such file or directory. \"directory\" and \"set substitute-path\" say where to look."));
        if (from > source.lineCount()) {
            throw new CommandError(FramePrinter.outOfRange(from, shown.name(), source));
        }
        file = shown;
        first = Math.max(1, from);
        last = Math.min(to, source.lineCount());
        for (int line = first; line <= last; line++) {
            session.printStyled(line + "\t" + SourceColours.line(session.style(), source, line));
        }
    }
}
