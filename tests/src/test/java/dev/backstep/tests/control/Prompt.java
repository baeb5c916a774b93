package dev.backstep.tests.control;

import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Recording;
import java.util.stream.Collectors;

/** A prompt on a recording, in this JVM. */
public final class Prompt implements AutoCloseable {
    public final Debugger debugger;
    public final Session session;
    /** What was printed as an error or a warning. */
    public final StringBuilder errors = new StringBuilder();

    private final OpenJournal opened;

    public Prompt(Recording recording) {
        opened = OpenJournal.open(recording.journal(), Backstep.FOLDERS, errors::append);
        debugger = opened.debugger();
        session = new Session(debugger, text -> {}, errors::append);
    }

    /** Runs commands, which must all succeed, and returns the last one's output. */
    public String run(String... commands) {
        String output = "";
        for (String command : commands) {
            output = session.capture(command);
        }
        return output;
    }

    /** Runs commands, and returns the selected frame's line. */
    int lineAfter(String... commands) {
        run(commands);
        return debugger.frame().line().orElseThrow().line();
    }

    /** The message with which a command fails. */
    String refusal(String command) {
        return assertThrows(RuntimeException.class, () -> run(command)).getMessage();
    }

    long number(String expression) {
        return debugger.evaluate(expression).asLong();
    }

    long position() {
        return debugger.target().position();
    }

    /** Such as {@code twice:7 main:52}. */
    String frames() {
        return debugger.stack().frames(100).stream().map(Prompt::name).collect(Collectors.joining(" "));
    }

    private static String name(Frame frame) {
        return frame.functionName().orElse("??") + ":"
                + frame.line().map(l -> l.line()).orElse(0);
    }

    @Override
    public void close() {
        opened.close();
    }
}
