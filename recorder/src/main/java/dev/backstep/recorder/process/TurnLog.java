package dev.backstep.recorder.process;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import java.util.ArrayList;
import java.util.List;

/** The turns that a run took while it had several threads, kept in its journal so that another run can follow them. */
public final class TurnLog {
    /** The key of its attachment. */
    public static final String KEY = "turns";

    /** It outlives trimming, so it stops after this many. */
    private static final int MAX_TURNS = 2_000_000;

    private static final int PIECE_BYTES = 4096;
    /** The stored numbers of the endings. Only append. */
    private static final Schedule.Ending[] ENDINGS = {
        Schedule.Ending.FULL,
        Schedule.Ending.SYSCALL,
        Schedule.Ending.YIELD,
        Schedule.Ending.SLEEP,
        Schedule.Ending.SIGNAL,
        Schedule.Ending.STEPPED,
        Schedule.Ending.COUNTDOWN,
        Schedule.Ending.STOP_POINT,
        Schedule.Ending.OBSERVED
    };

    private final JournalWriter journal;
    private final ByteSink piece = new ByteSink();
    private int turns;

    /** One turn: what was chosen, and how it ended. */
    public record Entry(int thread, int roomBytes, Schedule.Ending ending, int detail) {}

    TurnLog(JournalWriter journal) {
        this.journal = journal;
    }

    public static List<Entry> decode(byte[] bytes) {
        ByteSource source = new ByteSource(bytes, "the schedule");
        List<Entry> entries = new ArrayList<>();
        while (source.hasMore() && entries.size() < MAX_TURNS) {
            entries.add(new Entry(source.index(), source.index(), source.choice(ENDINGS), source.signedInt()));
        }
        return entries;
    }

    void add(Schedule.Turn turn, long roomBytes) {
        if (turns < MAX_TURNS) {
            turns++;
            piece.number(turn.thread().number).number(roomBytes);
            piece.number(List.of(ENDINGS).indexOf(turn.ending())).signed(turn.detail());
            if (piece.size() >= PIECE_BYTES) {
                flush();
            }
        }
    }

    void flush() {
        if (piece.size() > 0) {
            journal.event(new Event.Attachment(KEY, piece.toArray()));
            piece.clear();
        }
    }
}
