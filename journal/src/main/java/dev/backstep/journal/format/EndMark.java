package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Exit;
import java.util.ArrayList;
import java.util.List;

/** The last entry of a complete journal: how the run ended, and the directory of the history that was kept. */
public record EndMark(Exit exit, List<Cycle> cycles) {
    public ByteSink encode() {
        ByteSink out = new ByteSink();
        EventCodec.encodeExit(exit, out);
        out.number(cycles.size());
        for (Cycle cycle : cycles) {
            cycle.encode(out);
        }
        return out;
    }

    public static EndMark decode(ByteSource in) {
        Exit exit = EventCodec.decodeExit(in);
        List<Cycle> cycles = new ArrayList<>();
        for (long left = in.upTo(Layout.MAX_CYCLES); left > 0; left--) {
            cycles.add(Cycle.decode(in));
        }
        return new EndMark(exit, cycles);
    }
}
