package dev.backstep.recorder.log;

import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.journal.Block;
import dev.backstep.journal.JournalWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Numbers recipes and blocks. Translated code has these numbers built in, so to reuse it each new journal is given all
 * of them first, in the same order.
 */
public final class Catalogue {
    private final List<byte[]> recipes = new ArrayList<>();
    private final List<Block> blocks = new ArrayList<>();
    private final Long2ObjectHashMap<Known> byAddress = new Long2ObjectHashMap<>();
    private @Nullable JournalWriter journal;

    private record Known(int id, @Nullable Known next) {}

    /** From now on fills this journal, which holds no recipe or block yet. */
    public void fill(JournalWriter empty) {
        journal = empty;
        recipes.forEach(empty::addRecipe);
        blocks.forEach(empty::addBlock);
    }

    /** Numbers a recipe that the caller has not added before. */
    public int add(Recipe recipe) {
        byte[] encoded = RecipeCodec.encode(recipe);
        recipes.add(encoded);
        if (journal != null) {
            journal.addRecipe(encoded);
        }
        return recipes.size() - 1;
    }

    /** The number of a block, which is added unless it is known. */
    public int block(long address, int[] recipeIds) {
        Known first = byAddress.get(address);
        for (Known known = first; known != null; known = known.next()) {
            if (Arrays.equals(blocks.get(known.id()).recipes(), recipeIds)) {
                return known.id();
            }
        }
        Block block = new Block(address, recipeIds);
        byAddress.put(address, new Known(blocks.size(), first));
        blocks.add(block);
        if (journal != null) {
            journal.addBlock(block);
        }
        return blocks.size() - 1;
    }

    public Block block(int id) {
        return blocks.get(id);
    }
}
