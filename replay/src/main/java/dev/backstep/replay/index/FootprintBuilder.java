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
import java.util.List;
import java.util.Map;

/** Makes the footprint of a segment by evaluating it, or that of a group from its segments'. */
final class FootprintBuilder implements Evaluator.BlockListener {
    private static final int SEGMENT_ROWS = 1 << 13;
    private static final int GROUP_ROWS = 1 << 15;

    private final int maxRows;
    private final Map<Integer, ReachBuilder> spaces = new HashMap<>();
    private final MaskTable blocks = new MaskTable(8);
    private final Map<Integer, Long> stacks = new HashMap<>();

    // The state of an evaluation.
    private long[] entered = {};
    private int space = -1;
    private ReachBuilder current = new ReachBuilder(0);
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
        builder.evaluate(program, spaces, segment.chunks());
        for (TimedEvent timed : segment.events()) {
            if (timed.event() instanceof Event.MemoryWritten written) {
                builder.reach(written.space()).addRange(written.address(), written.bytes().length, MaskTable.WRITE);
            }
        }
        return builder.build();
    }

    private void evaluate(Program program, Spaces spaceOf, List<Chunk> chunks) {
        int spWord = program.architecture().registers().spWord();
        entered = new long[program.journal().blockCount() / 64 + 1];
        RecentPages recent = new RecentPages();
        Evaluator evaluator = new Evaluator(program, batch -> recent.add(batch, current));
        for (Chunk chunk : chunks) {
            int number = spaceOf.of(chunk.thread(), chunk.start());
            if (number != space) {
                recent.flush(current);
                space = number;
                current = reach(number);
            }
            evaluator.begin(Run.of(chunk));
            highest = Math.max(chunk.first()[spWord] + Long.MIN_VALUE, chunk.last()[spWord] + Long.MIN_VALUE);
            evaluator.runTo(chunk.end(), this);
            BlockCode unfinished = evaluator.unfinishedBlock();
            if (unfinished != null) {
                ran(unfinished, chunk.end(), chunk.last()[spWord]);
            }
            raise(chunk.thread(), highest - Long.MIN_VALUE);
        }
        recent.flush(current);
        for (int key = 0; key < entered.length; key++) {
            if (entered[key] != 0) {
                blocks.add(key, MaskTable.READ, entered[key]);
            }
        }
    }

    @Override
    public boolean ran(BlockCode block, long position, long sp) {
        entered[block.id() >>> 6] |= 1L << block.id();
        if (sp + Long.MIN_VALUE > highest) {
            highest = sp + Long.MIN_VALUE;
        }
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
