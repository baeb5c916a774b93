package dev.backstep.replay.index;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.eval.Run;
import java.util.HashMap;
import java.util.Map;

/** Makes the footprint of a segment by evaluating it, or that of a group from its segments'. */
final class FootprintBuilder implements Evaluator.BlockListener {
    private static final int SEGMENT_ROWS = 1 << 13;
    private static final int GROUP_ROWS = 1 << 15;

    private final int maxRows;
    private final Map<Integer, ReachBuilder> spaces = new HashMap<>();
    private final MaskTable blocks = new MaskTable(8);
    private final Map<Integer, Long> stacks = new HashMap<>();

    private int spWord;
    private int space;
    /** Offset by the sign bit, so that a signed maximum is the unsigned one. */
    private long highest;

    private FootprintBuilder(int maxRows) {
        this.maxRows = maxRows;
    }

    static FootprintBuilder forGroup() {
        return new FootprintBuilder(GROUP_ROWS);
    }

    static Footprint of(Program program, Spaces spaces, Segment segment) {
        FootprintBuilder builder = new FootprintBuilder(SEGMENT_ROWS);
        builder.spWord = program.architecture().registers().spWord();
        Evaluator evaluator =
                new Evaluator(program, batch -> builder.reach(builder.space).add(batch));
        for (Chunk chunk : segment.chunks()) {
            builder.space = spaces.of(chunk.thread(), chunk.start());
            builder.run(evaluator, chunk);
        }
        for (TimedEvent timed : segment.events()) {
            if (timed.event() instanceof Event.MemoryWritten written) {
                builder.reach(written.space()).addRange(written.address(), written.bytes().length, MaskTable.WRITE);
            }
        }
        return builder.build();
    }

    private void run(Evaluator evaluator, Chunk chunk) {
        evaluator.begin(Run.of(chunk));
        highest = Math.max(chunk.first()[spWord] + Long.MIN_VALUE, chunk.last()[spWord] + Long.MIN_VALUE);
        evaluator.runTo(chunk.end(), this);
        BlockCode unfinished = evaluator.unfinishedBlock();
        if (unfinished != null) {
            ran(unfinished, chunk.end(), chunk.last());
        }
        raise(chunk.thread(), highest - Long.MIN_VALUE);
    }

    @Override
    public boolean ran(BlockCode block, long position, long[] registers) {
        blocks.add(block.id() >>> 6, MaskTable.READ, 1L << block.id());
        highest = Math.max(highest, registers[spWord] + Long.MIN_VALUE);
        return true;
    }

    void add(Footprint part) {
        part.spaces.forEach((number, reach) -> reach(number).add(reach));
        blocks.addRows(part.blocks);
        for (int at = 0; at < part.stacks.length; at += 2) {
            raise((int) part.stacks[at], part.stacks[at + 1]);
        }
    }

    Footprint build() {
        Map<Integer, Reach> reaches = new HashMap<>();
        spaces.forEach((number, builder) -> reaches.put(number, builder.build()));
        long[] pairs = new long[2 * stacks.size()];
        int at = 0;
        for (Map.Entry<Integer, Long> stack : stacks.entrySet()) {
            pairs[at++] = stack.getKey();
            pairs[at++] = stack.getValue();
        }
        return new Footprint(reaches, blocks.sorted(), pairs);
    }

    private void raise(int thread, long sp) {
        stacks.merge(thread, sp, (one, other) -> Long.compareUnsigned(one, other) > 0 ? one : other);
    }

    private ReachBuilder reach(int number) {
        return spaces.computeIfAbsent(number, unused -> new ReachBuilder(maxRows));
    }
}
