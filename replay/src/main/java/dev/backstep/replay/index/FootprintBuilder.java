package dev.backstep.replay.index;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import dev.backstep.replay.eval.Tally;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Makes the footprint of a segment by evaluating it, or that of a group from its segments'. */
final class FootprintBuilder {
    private static final int SEGMENT_ROWS = 1 << 13;
    private static final int GROUP_ROWS = 1 << 15;

    private final int maxRows;
    private final Map<Integer, ReachBuilder> spaces = new HashMap<>();
    private final MaskTable blocks = new MaskTable(8);
    private final Map<Integer, Long> stacks = new HashMap<>();

    /** Where the accesses of the chunk that is being evaluated go. */
    private ReachBuilder current = new ReachBuilder(0);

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
        Tally tally = new Tally(program);
        RecentPages recent = RecentPages.take();
        int space = -1;
        Evaluator evaluator = new Evaluator(program, batch -> recent.add(batch, current));
        for (Chunk chunk : chunks) {
            int number = spaceOf.of(chunk.thread(), chunk.start());
            if (number != space) {
                recent.flush(current);
                space = number;
                current = reach(number);
            }
            evaluator.begin(chunk);
            evaluator.runTo(chunk.end(), tally);
            BlockCode unfinished = evaluator.unfinishedBlock();
            if (unfinished != null) {
                tally.ran(unfinished, chunk.end(), chunk.last()[spWord]);
            }
            raise(chunk.thread(), chunk.first()[spWord]);
            raise(chunk.thread(), chunk.last()[spWord]);
            raise(chunk.thread(), tally.takeHighest());
        }
        recent.flush(current);
        recent.giveBack();
        long[] entered = tally.entered();
        for (int key = 0; key < entered.length; key++) {
            if (entered[key] != 0) {
                blocks.add(key, MaskTable.READ, entered[key]);
            }
        }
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
