package dev.backstep.cli.dap;

import dev.backstep.cli.TerminalText;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.io.ByteArrayOutputStream;

/** Shows what the recorded program printed, as a move passes over it forwards. */
final class RecordedOutput {
    private static final int MAX_BYTES_PER_MOVE = 1 << 20;

    private final Journal journal;
    private final Editor editor;
    private final ByteArrayOutputStream run = new ByteArrayOutputStream();
    private int stream;

    RecordedOutput(Journal journal, Editor editor) {
        this.journal = journal;
        this.editor = editor;
    }

    void show(long after, long upTo) {
        int room = MAX_BYTES_PER_MOVE;
        for (int i = after < upTo ? journal.segmentAt(after) : journal.segmentCount();
                room > 0 && i < journal.segmentCount() && journal.summary(i).start() <= upTo;
                i++) {
            for (TimedEvent timed : journal.events(i)) {
                if (room > 0
                        && timed.event() instanceof Event.Output output
                        && timed.position() > after
                        && timed.position() <= upTo) {
                    if (output.stream() != stream) {
                        flush();
                        stream = output.stream();
                    }
                    run.write(output.bytes(), 0, Math.min(room, output.bytes().length));
                    room -= output.bytes().length;
                }
            }
        }
        flush();
        if (room <= 0) {
            editor.say("\n[Only the first MiB of a move's output is shown.]");
        }
    }

    private void flush() {
        if (run.size() > 0) {
            editor.output(stream == 2 ? "stderr" : "stdout", TerminalText.decode(run.toByteArray()));
            run.reset();
        }
    }
}
