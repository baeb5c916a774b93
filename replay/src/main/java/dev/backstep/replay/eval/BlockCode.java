package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Flow;
import org.jspecify.annotations.Nullable;

/**
 * A block, ready to run. As it gets hot it gains a fused routine and then bytecode. Threads share it without locks: a
 * lost count only delays that, and both forms are immutable.
 */
public final class BlockCode {
    final int id;
    final long address;
    final int[] recipes;
    final Instruction[] instructions;
    final int count;
    /** The bytes of a record, bulk data aside. */
    final int recordBytes;

    final int accessWords;
    final long end;
    final long last;
    final Flow flow;

    int runs;

    @Nullable
    Routine fused;

    @Nullable
    CompiledRegion compiled;

    BlockCode(int id, long address, int[] recipes, Instruction[] instructions) {
        this.id = id;
        this.address = address;
        this.recipes = recipes;
        this.instructions = instructions;
        count = instructions.length;
        int logged = Integer.BYTES;
        int accesses = 0;
        long next = address;
        for (Instruction instruction : instructions) {
            logged += instruction.loggedBytes();
            accesses += instruction.routine().accesses;
            next += instruction.length();
        }
        recordBytes = logged;
        accessWords = accesses * Accesses.STRIDE;
        end = next;
        last = next - instructions[count - 1].length();
        flow = instructions[count - 1].flow();
    }

    public int id() {
        return id;
    }

    public long address() {
        return address;
    }

    /** The address after its last instruction. */
    public long end() {
        return end;
    }

    /** The address of its last instruction. */
    public long last() {
        return last;
    }

    /** How its last instruction hands on control. */
    public Flow flow() {
        return flow;
    }
}
