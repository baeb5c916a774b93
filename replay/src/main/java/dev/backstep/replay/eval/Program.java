package dev.backstep.replay.eval;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.btrace.flow.Code;
import dev.backstep.journal.Block;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.collections.IntHashSet;
import org.jspecify.annotations.Nullable;

/** A journal's blocks, prepared on first use and improved as they get hot. Any number of threads may share one. */
public final class Program {
    /** After how many runs a block is fused, and compiled. */
    record Tiers(int fuseAfter, int compileAfter) {
        static final Tiers USUAL = new Tiers(200, 5_000);
    }

    private static final int MAX_BLOCK_STEPS = 1 << 20;
    /** Bounds the memory of generated classes and their machine code. */
    private static final int MAX_REGIONS = 5_000;

    private static final int LOOK_AHEAD_BLOCKS = 256;
    /** A block that has run this fraction of what it takes to be compiled may join another's region. */
    private static final int WARM_SHARE = 8;

    private final Journal journal;
    private final Architecture architecture;
    private final Code code;
    private final Tiers tiers;
    private final @Nullable Instruction[] instructions;
    private final @Nullable BlockCode[] blocks;
    private int regions;

    public Program(Journal journal, Code code) {
        this(journal, code, Tiers.USUAL);
    }

    Program(Journal journal, Code code, Tiers tiers) {
        if (journal.end() > Accesses.MAX_POSITION) {
            throw JournalException.damaged("it claims " + journal.end() + " instructions");
        }
        this.journal = journal;
        this.code = code;
        architecture = code.architecture();
        this.tiers = tiers;
        instructions = new Instruction[journal.recipeCount()];
        blocks = new BlockCode[journal.blockCount()];
    }

    public Journal journal() {
        return journal;
    }

    public Architecture architecture() {
        return architecture;
    }

    BlockCode block(int id) {
        BlockCode block = id >= 0 && id < blocks.length ? blocks[id] : null;
        return block != null ? block : prepare(id);
    }

    private BlockCode prepare(int id) {
        if (id < 0 || id >= blocks.length) {
            throw JournalException.damaged("it has no block " + id);
        }
        Block block = journal.block(id);
        Instruction[] parts = new Instruction[block.recipes().length];
        long steps = 0;
        boolean bulkInside = false;
        for (int i = 0; i < parts.length && steps <= MAX_BLOCK_STEPS; i++) {
            parts[i] = instruction(block.recipes()[i]);
            steps += 1 + parts[i].routine().code.length / 2;
            bulkInside |= parts[i].hasBulkData() && i < parts.length - 1;
        }
        if (steps == 0 || steps > MAX_BLOCK_STEPS || bulkInside) {
            throw JournalException.damaged("block " + id + " is impossible");
        }
        BlockCode prepared = new BlockCode(id, block.address(), block.recipes(), parts);
        blocks[id] = prepared;
        return prepared;
    }

    private Instruction instruction(int id) {
        Instruction known = id >= 0 && id < instructions.length ? instructions[id] : null;
        if (known == null) {
            Recipe recipe = code.recipe(id);
            Routine routine = new Routine(Lowering.lower(recipe, architecture.byteOrder()));
            known = new Instruction(
                    routine, recipe.length(), recipe.loggedBytes(), recipe.bulkSteps() > 0, recipe.flow());
            instructions[id] = known;
        }
        return known;
    }

    /** Counts an interpreted run of a whole block, whose record lies at an offset of a log. */
    void count(BlockCode block, ByteBuffer log, int record) {
        int runs = ++block.runs;
        if (runs == tiers.fuseAfter()) {
            List<Step> steps = fuse(block);
            block.fused = steps.size() <= Routine.MAX_STEPS ? new Routine(steps) : null;
        }
        if (runs == tiers.compileAfter() && RawArrays.ARE_USABLE) {
            compile(block, log, record);
        }
    }

    /** Compiles a block along with the warm ones that the log shows to come after it. */
    private synchronized void compile(BlockCode first, ByteBuffer log, int record) {
        RegionCompiler region = new RegionCompiler(architecture.registers().spWord());
        if (first.compiled != null || regions == MAX_REGIONS || !region.add(first, fuse(first))) {
            return;
        }
        IntHashSet tried = new IntHashSet();
        tried.add(first.id);
        int at = record + first.recordBytes;
        for (int i = 0; i < LOOK_AHEAD_BLOCKS && at <= log.limit() - Integer.BYTES && !region.isFull(); i++) {
            int id = log.getInt(at);
            BlockCode next = id >= 0 && id < blocks.length ? blocks[id] : null;
            if (next == null || next.instructions[next.count - 1].hasBulkData()) {
                break;
            }
            if (next.compiled == null && next.runs >= tiers.compileAfter() / WARM_SHARE && tried.add(id)) {
                region.add(next, fuse(next));
            }
            at += next.recordBytes;
        }
        region.install();
        regions++;
    }

    private static List<Step> fuse(BlockCode block) {
        Fusion fusion = new Fusion();
        long pc = block.address;
        int offset = 0;
        for (Instruction instruction : block.instructions) {
            fusion.add(instruction.routine().steps(), pc, offset);
            pc += instruction.length();
            offset += instruction.loggedBytes();
        }
        return fusion.finish();
    }
}
