package dev.backstep.tests.frames;

import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.dwarf.FileSource;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.Target;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Recording;
import java.util.List;

/** A journal opened in this JVM, to look at its stacks one position at a time. */
final class Replayed implements AutoCloseable {
    final Target target;
    private final OpenJournal journal;
    private final Symbols symbols;

    Replayed(Recording recording, FileSource debugFiles) {
        journal = OpenJournal.open(recording.journal(), Backstep.FOLDERS, Replayed::fail);
        target = journal.target();
        symbols = new Symbols(target, debugFiles, Replayed::fail);
    }

    private static void fail(String warning) {
        throw new AssertionError("warning: " + warning);
    }

    Stack stack() {
        return Stack.of(target, symbols, target.runningThread());
    }

    List<String> functions() {
        return stack().frames(Integer.MAX_VALUE).stream()
                .map(frame -> frame.kind() == Frame.Kind.SIGNAL
                        ? "<signal>"
                        : frame.functionName().orElse("??"))
                .toList();
    }

    void runTo(long address) {
        journal.debugger().search(Move.until(Direction.FORWARD, new StopCondition.Breakpoint(0, 0, address)));
    }

    void step() {
        target.seek(target.position() + 1);
    }

    @Override
    public void close() {
        journal.close();
    }
}
