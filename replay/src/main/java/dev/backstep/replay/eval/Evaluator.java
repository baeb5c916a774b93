package dev.backstep.replay.eval;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalException;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A cursor that moves forwards through one chunk at a time, keeping the thread's registers and handing over its memory
 * accesses in batches. Whole blocks run in their fastest form, and parts of blocks an instruction at a time. One thread
 * uses it.
 */
public final class Evaluator {
    /** Is told of each block that has run to its end. */
    public interface BlockListener {
        /**
         * Gets the position and the stack pointer after a block, and says whether to go on. If not, the evaluator may
         * already stand some blocks further.
         */
        boolean ran(BlockCode block, long position, long sp);
    }

    /** A place in a chunk to come back to. */
    public record Mark(
            long position,
            long[] registers,
            int record,
            @Nullable BlockCode block,
            int index,
            int at,
            long pc) {}

    /** Small enough to stay in the first-level cache. */
    private static final int BATCH = 1024;
    /** Many evaluators run only a few instructions, so the batch starts small. */
    private static final int FIRST_BATCH = 64;

    private static final int TRAIL_BLOCKS = 128;

    private final Program program;
    private final Interpreter interpreter = new Interpreter();
    private final Accesses accesses = new Accesses(FIRST_BATCH);
    private final Consumer<Accesses> sink;
    private final long[] registers;
    private final int pcWord;
    private final int spWord;
    private final long[] trail = new long[2 * TRAIL_BLOCKS];
    private final CompiledRegion.Progress progress = new CompiledRegion.Progress();

    private @Nullable Chunk current;
    private long position;
    /** Where the current block's record starts, or between blocks the next one's. */
    private int record;
    /** The block that is partly run, if any, with its next instruction's index, logged values and address. */
    private @Nullable BlockCode block;

    private int index;
    private int at;
    private long pc;

    /** An evaluator of registers alone. */
    public Evaluator(Program program) {
        this(program, unused -> {});
    }

    /** The sink gets every access before the call that made it returns, in a batch that is then reused. */
    public Evaluator(Program program, Consumer<Accesses> sink) {
        this.program = program;
        this.sink = sink;
        registers = new long[program.architecture().registers().wordCount()];
        pcWord = program.architecture().registers().pcWord();
        spWord = program.architecture().registers().spWord();
    }

    /** Goes to the start of a chunk. */
    public void begin(Chunk chunk) {
        if (chunk.first().length != registers.length || chunk.last().length != registers.length) {
            throw JournalException.damaged("the registers at position " + chunk.start() + " have the wrong size");
        }
        restore(chunk, new Mark(chunk.start(), chunk.first(), 0, null, 0, 0, 0));
    }

    public Mark mark() {
        return mark(new long[registers.length]);
    }

    /** A mark that keeps its registers in an array of the caller's. */
    public Mark mark(long[] into) {
        System.arraycopy(registers, 0, into, 0, registers.length);
        return new Mark(position, into, record, block, index, at, pc);
    }

    /** Goes to a mark that was made in this chunk. */
    public void restore(Chunk chunk, Mark mark) {
        current = chunk;
        interpreter.log = chunk.log();
        if (RawArrays.ARE_USABLE) {
            progress.aimAt(chunk.log());
        }
        accesses.clear();
        accesses.thread = chunk.thread();
        System.arraycopy(mark.registers(), 0, registers, 0, registers.length);
        position = mark.position();
        record = mark.record();
        block = mark.block();
        index = mark.index();
        at = mark.at();
        pc = mark.pc();
    }

    public long position() {
        return position;
    }

    /** The registers as the recipes give them. The array is the evaluator's own, and changes as it moves. */
    public long[] registers() {
        registers[pcWord] = pc();
        return registers;
    }

    /** The address of the next instruction. The log does not say where its last block went, but the chunk does. */
    public long pc() {
        Chunk chunk = Objects.requireNonNull(current);
        return block != null ? pc : position == chunk.end() ? chunk.last()[pcWord] : nextBlock().address;
    }

    /** The block of which some but not all instructions have run. */
    public @Nullable BlockCode unfinishedBlock() {
        return block;
    }

    /** The recipe id of the next instruction, which must lie in the chunk. */
    public int nextRecipe() {
        return block != null ? block.recipes[index] : nextBlock().recipes[0];
    }

    /** How many bytes of the log lie after the records that were begun. */
    public int logLeft() {
        return interpreter.log.limit() - record - (block == null ? 0 : block.recordBytes);
    }

    public void step() {
        runTo(position + 1);
    }

    public void runTo(long target) {
        runTo(target, null);
    }

    /** Runs up to a position in the chunk, or until the listener says to stop. */
    public void runTo(long target, @Nullable BlockListener listener) {
        if (target < position || target > Objects.requireNonNull(current).end()) {
            throw new IllegalArgumentException("position " + target + " is not ahead in this chunk");
        }
        boolean going = true;
        while (going && position < target) {
            BlockCode partial = block;
            if (partial == null) {
                going = runBlocks(target, listener);
            } else {
                runPart(partial, target);
                going = block != null || listener == null || listener.ran(partial, position, registers[spWord]);
            }
        }
        flush();
    }

    /** Runs whole blocks, and enters the one that reaches past the target. */
    private boolean runBlocks(long target, @Nullable BlockListener listener) {
        while (position < target) {
            BlockCode next = nextBlock();
            CompiledRegion region = next.compiled;
            int fitting = region == null ? 0 : fitting(region, target);
            if (region != null && fitting > 0) {
                if (!runRegion(region, fitting, listener)) {
                    return false;
                }
            } else if (next.count > target - position) {
                enter(next);
                break;
            } else {
                interpret(next);
                if (listener != null && !listener.ran(next, position, registers[spWord])) {
                    return false;
                }
            }
        }
        return true;
    }

    /** How many of a region's blocks can run with no further check. */
    private int fitting(CompiledRegion region, long target) {
        if (accesses.used > accesses.data.length / 2) {
            makeRoom(0);
        }
        // Compiled code reads a whole word at any offset of a record.
        int byLog = (interpreter.log.limit() - record - Long.BYTES) >> region.recordShift;
        int byAccesses = (accesses.data.length - accesses.used) >> region.accessShift;
        long byTarget = Math.min(TRAIL_BLOCKS, (target - position) >> region.countShift);
        return Math.min((int) byTarget, Math.min(byLog, byAccesses));
    }

    private boolean runRegion(CompiledRegion region, int blocks, @Nullable BlockListener listener) {
        long reached = position;
        progress.record = progress.logOffset + record;
        progress.used = accesses.used;
        progress.tag = position << Accesses.POSITION_SHIFT;
        int filled = region.run(registers, progress.logArray, accesses.data, trail, 2 * blocks, progress);
        record = (int) (progress.record - progress.logOffset);
        accesses.used = progress.used;
        position = progress.tag >>> Accesses.POSITION_SHIFT;
        if (listener instanceof Tally tally) {
            tally.addTrail(trail, filled);
            return true;
        }
        for (int i = 0; listener != null && i < filled; i += 2) {
            BlockCode ran = program.block((int) trail[i]);
            reached += ran.count;
            if (!listener.ran(ran, reached, trail[i + 1])) {
                return false;
            }
        }
        return true;
    }

    private void interpret(BlockCode whole) {
        if (whole.accessWords > accesses.data.length - accesses.used) {
            makeRoom(whole.accessWords);
        }
        program.count(whole, interpreter.log, record);
        Routine fused = whole.fused;
        if (fused == null) {
            enter(whole);
            runPart(whole, position + whole.count);
        } else {
            interpreter.bulkAt = record + whole.recordBytes;
            interpreter.run(fused, whole.address, registers, record + Integer.BYTES, position, accesses);
            record = interpreter.bulkAt;
            position += whole.count;
        }
    }

    private void enter(BlockCode next) {
        block = next;
        index = 0;
        at = record + Integer.BYTES;
        pc = next.address;
    }

    private void runPart(BlockCode partial, long target) {
        if (partial.accessWords > accesses.data.length - accesses.used) {
            makeRoom(partial.accessWords);
        }
        interpreter.bulkAt = record + partial.recordBytes;
        for (; index < partial.count && position < target; index++, position++) {
            Instruction instruction = partial.instructions[index];
            interpreter.run(instruction.routine(), pc, registers, at, position, accesses);
            at += instruction.loggedBytes();
            pc += instruction.length();
        }
        if (index == partial.count) {
            record = interpreter.bulkAt;
            block = null;
        }
    }

    private BlockCode nextBlock() {
        int left = interpreter.log.limit() - record;
        if (left >= Integer.BYTES) {
            BlockCode next = program.block(interpreter.log.getInt(record));
            if (next.recordBytes <= left) {
                return next;
            }
        }
        throw JournalException.damaged("a chunk's log ends early, at position " + position);
    }

    private void makeRoom(int words) {
        flush();
        if (Math.max(words, BATCH * Accesses.STRIDE) > accesses.data.length) {
            accesses.data = new long[Math.max(words, BATCH * Accesses.STRIDE)];
        }
    }

    private void flush() {
        if (accesses.used > 0) {
            sink.accept(accesses);
            accesses.clear();
        }
    }
}
