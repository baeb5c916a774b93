package dev.backstep.recorder.log;

import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.journal.Block;
import dev.backstep.journal.JournalWriter;
import dev.backstep.recorder.table.HashIndex;
import dev.backstep.recorder.table.Pool;
import dev.backstep.recorder.table.Rows;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Numbers recipes and blocks. Translated code has these numbers built in, so to reuse it each new journal is given all
 * of them first, in the same order.
 */
public final class Catalogue {
    // A block's columns. Its recipes are a range of the members.
    private static final int ADDRESS = 0;
    private static final int FROM = 2;
    private static final int TO = 3;

    /** Encoded. Only this class adds to them. */
    public final Pool recipes = new Pool();

    private final Rows blocks = new Rows(4);
    private final HashIndex byAddress = new HashIndex();
    private int[] members = new int[1 << 12];
    private int memberCount;
    private @Nullable JournalWriter journal;

    /** From now on fills this journal, which holds no recipe or block yet. */
    public void fill(JournalWriter empty) {
        journal = empty;
        for (int id = 0; id < recipes.size(); id++) {
            empty.addRecipe(recipes.copy(id));
        }
        for (int id = 0; id < blocks.size(); id++) {
            empty.addBlock(block(id));
        }
    }

    /** Numbers a recipe that the caller has not added before. */
    public int add(Recipe recipe) {
        return addEncoded(RecipeCodec.encode(recipe));
    }

    public int addEncoded(byte[] recipe) {
        if (journal != null) {
            journal.addRecipe(recipe);
        }
        return recipes.add(recipe, 0, recipe.length);
    }

    /** The number of a block, which is added unless it is known. */
    public int block(long address, int[] recipeIds) {
        int hash = Long.hashCode(address) + 31 * Arrays.hashCode(recipeIds);
        for (int id = byAddress.first(hash); id != HashIndex.NONE; id = byAddress.next()) {
            if (address(id) == address && Arrays.equals(recipesOf(id), recipeIds)) {
                return id;
            }
        }
        if (memberCount + recipeIds.length > members.length) {
            members = Arrays.copyOf(members, 2 * members.length);
        }
        System.arraycopy(recipeIds, 0, members, memberCount, recipeIds.length);
        int id = blocks.add();
        blocks.setLong(id, ADDRESS, address);
        blocks.set(id, FROM, memberCount);
        memberCount += recipeIds.length;
        blocks.set(id, TO, memberCount);
        byAddress.add(hash, id);
        if (journal != null) {
            journal.addBlock(new Block(address, recipeIds));
        }
        return id;
    }

    public int blockCount() {
        return blocks.size();
    }

    public Block block(int id) {
        return new Block(address(id), recipesOf(id));
    }

    public long address(int block) {
        return blocks.getLong(block, ADDRESS);
    }

    public int[] recipesOf(int block) {
        return Arrays.copyOfRange(members, blocks.get(block, FROM), blocks.get(block, TO));
    }
}
