package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import java.util.Map;
import java.util.TreeMap;

/** What a cycle starts with, so that history can begin there: each live thread's registers, and the notes. */
public record Checkpoint(Map<Integer, long[]> registers, byte[] notes) {
    private static final int MAX_THREADS = 1 << 15;

    public ByteSink encode() {
        ByteSink out = new ByteSink().number(registers.size());
        long[] previous = {};
        for (Map.Entry<Integer, long[]> thread : new TreeMap<>(registers).entrySet()) {
            RegisterCodec.encode(previous, thread.getValue(), out.number(thread.getKey()));
            previous = thread.getValue();
        }
        return out.bytes(notes);
    }

    public static Checkpoint decode(ByteSource in) {
        Map<Integer, long[]> registers = new TreeMap<>();
        long[] previous = {};
        for (long left = in.upTo(MAX_THREADS); left > 0; left--) {
            int thread = in.index();
            previous = RegisterCodec.decode(previous, in);
            registers.put(thread, previous);
        }
        return new Checkpoint(registers, in.bytes());
    }
}
