package dev.backstep.btrace.flow;

import dev.backstep.arch.recipe.Flow;
import java.util.Arrays;

/** The shape of a block: where its instructions lie, and how much of the log it takes. */
public final class CodeBlock {
    final int count;
    /** The bytes of its record, bulk data aside. */
    final int recordBytes;

    final int bulkSteps;
    final boolean mayChangeStack;

    private final int id;
    private final long address;
    private final long end;
    private final Flow flow;
    private final int[] offsets;
    private final int[] recipes;

    CodeBlock(int id, long address, int[] offsets, int[] recipes, Flow flow, int recordBytes, int bulkSteps) {
        this.id = id;
        this.address = address;
        this.offsets = offsets;
        this.recipes = recipes;
        this.flow = flow;
        this.recordBytes = recordBytes;
        this.bulkSteps = bulkSteps;
        count = recipes.length;
        mayChangeStack = flow.isCall() || flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP;
        end = address + offsets[count];
    }

    public int id() {
        return id;
    }

    /** The number of instructions. */
    public int count() {
        return count;
    }

    public long address() {
        return address;
    }

    public long address(int index) {
        return address + offsets[index];
    }

    /** The address after its last instruction. */
    public long end() {
        return end;
    }

    /** How its last instruction hands on control. The others go on to the next. */
    public Flow flow() {
        return flow;
    }

    public int recipe(int index) {
        return recipes[index];
    }

    /** The index of the instruction that starts at an address, or a negative number. */
    public int indexOf(long instruction) {
        long offset = instruction - address;
        return offset < 0 || offset >= offsets[count] ? -1 : Arrays.binarySearch(offsets, 0, count, (int) offset);
    }
}
