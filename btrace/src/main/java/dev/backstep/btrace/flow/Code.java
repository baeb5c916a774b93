package dev.backstep.btrace.flow;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.journal.Block;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Mode;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A journal's blocks and recipes by id, decoded on first use. Threads share it without locks: what it caches is
 * immutable, and a lost entry is decoded again.
 */
public final class Code {
    private final Architecture architecture;
    private final boolean branchTrace;
    private final IntFunction<byte[]> storedRecipes;
    private final IntFunction<Block> storedBlocks;
    private @Nullable CodeBlock[] blocks = new CodeBlock[0];
    private @Nullable Shape[] shapes = new Shape[0];

    /** What a block needs of a recipe; keeping the steps of every recipe would take far more memory. */
    private record Shape(int length, Flow flow, int loggedBytes, int bulkSteps) {}

    /** The two functions refuse an unknown id. */
    public Code(Header header, IntFunction<byte[]> recipes, IntFunction<Block> blocks) {
        this.storedRecipes = recipes;
        this.storedBlocks = blocks;
        branchTrace = header.mode() == Mode.BTRACE;
        try {
            architecture = Architectures.named(header.architecture(), header.features());
        } catch (IllegalArgumentException e) {
            throw new JournalException("the journal has an " + e.getMessage(), e);
        }
    }

    public Architecture architecture() {
        return architecture;
    }

    boolean isBranchTrace() {
        return branchTrace;
    }

    /** Decodes a recipe afresh. */
    public Recipe recipe(int id) {
        try {
            return RecipeCodec.decode(storedRecipes.apply(id), architecture);
        } catch (IllegalArgumentException e) {
            throw JournalException.damaged(e.getMessage() + " (recipe " + id + ")");
        }
    }

    public CodeBlock block(int id) {
        @Nullable CodeBlock[] known = blocks;
        CodeBlock block = id >= 0 && id < known.length ? known[id] : null;
        return block != null ? block : decode(id);
    }

    /**
     * One method on purpose: at over 325 bytes of bytecode, HotSpot never inlines it. If it did, {@link #block} would be too
     * large to be inlined in its turn, and walking a log would take twice as long.
     */
    private CodeBlock decode(int id) {
        Block stored = storedBlocks.apply(id);
        int[] recipes = stored.recipes();
        int[] offsets = new int[recipes.length + 1];
        long recordBytes = Integer.BYTES;
        Shape last = null;
        for (int i = 0; i < recipes.length; i++) {
            if (last != null && last.bulkSteps() > 0) {
                throw JournalException.damaged("block " + id + " has bulk data before its end");
            }
            int recipeId = recipes[i];
            @Nullable Shape[] knownShapes = shapes;
            last = recipeId >= 0 && recipeId < knownShapes.length ? knownShapes[recipeId] : null;
            if (last == null) {
                Recipe recipe = recipe(recipeId);
                last = new Shape(recipe.length(), recipe.flow(), recipe.loggedBytes(), recipe.bulkSteps());
                if (recipeId >= knownShapes.length) {
                    knownShapes = Arrays.copyOf(knownShapes, 2 * recipeId + 1);
                    shapes = knownShapes;
                }
                knownShapes[recipeId] = last;
            }
            offsets[i + 1] = offsets[i] + last.length();
            recordBytes += last.loggedBytes();
        }
        if (last == null || recordBytes > Integer.MAX_VALUE / 2) {
            throw JournalException.damaged("block " + id + " has an impossible size");
        }
        if (Long.compareUnsigned(stored.address() + offsets[recipes.length], stored.address()) < 0) {
            throw JournalException.damaged("block " + id + " reaches past the end of the address space");
        }
        CodeBlock block =
                new CodeBlock(id, stored.address(), offsets, recipes, last.flow(), (int) recordBytes, last.bulkSteps());
        @Nullable CodeBlock[] known = blocks;
        if (id >= known.length) {
            known = Arrays.copyOf(known, 2 * id + 1);
            blocks = known;
        }
        known[id] = block;
        return block;
    }
}
