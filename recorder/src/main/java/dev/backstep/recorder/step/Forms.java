package dev.backstep.recorder.step;

import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.CodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.arch.x86.X86Recipes;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.table.HashIndex;
import dev.backstep.recorder.table.Pool;
import dev.backstep.recorder.table.Rows;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Decodes instructions. Most encodings recur many times in a program, so each gets its recipe only once. A form's id is its
 * recipe's. What translation needs of it is a row of a table; the whole {@link Form} is made on demand.
 */
public final class Forms {
    public static final int MAX_LENGTH = 15;

    /** The id of no form. */
    public static final int NONE = HashIndex.NONE;

    /** The {@link #condition} of the branches on rcx, which have only a short form. */
    public static final int ON_COUNT = 16;

    /** The number of ints in a form's row. */
    public static final int FACTS = 3;

    /** From the low bits up: 4 for the length, 4 for the flow, 3 for bulk steps, 5 for the condition, 16 for the log. */
    private static final int SHAPE = 0;

    private static final int TRUSTED_FLAGS = 1;
    private static final int TARGET = 2;
    private static final Flow[] FLOWS = Flow.values();

    private final X86Recipes recipes;
    private final Catalogue catalogue;
    private final Pool encoded;
    private final Mode mode;
    private final Rows facts = new Rows(FACTS);
    private final HashIndex byCode = new HashIndex();
    private final Int2ObjectHashMap<Form> whole = new Int2ObjectHashMap<>();
    private final Reader reader = new Reader();
    private final Decoder decoder = new Decoder(64, reader);
    private final Instruction decoded = new Instruction();
    private @Nullable Form latest;

    /** Nobody else may add recipes to the catalogue. */
    public Forms(X86Cpu cpu, Mode mode, Catalogue catalogue) {
        this.recipes = new X86Recipes(cpu);
        this.mode = mode;
        this.catalogue = catalogue;
        this.encoded = catalogue.recipes;
    }

    /** The instruction at an offset, as if it were the first of its block; or null. */
    public @Nullable Form decode(byte[] code, int offset, int limit) {
        int id = find(code, offset, limit, 0);
        return id == NONE ? null : get(id);
    }

    /**
     * The id of the instruction at an offset, or {@link #NONE} if the bytes before {@code limit} hold none.
     *
     * @param trustedFlags the status flags that earlier instructions of its block have defined
     */
    public int find(byte[] code, int offset, int limit, int trustedFlags) {
        decode(code, offset, limit, decoded);
        if (decoded.isInvalid()) {
            return NONE;
        }
        int trusted = mode == Mode.FULL && decoded.getRflagsRead() != 0 ? trustedFlags : 0;
        int length = decoded.getLength();
        int hash = hash(code, offset, length, trusted);
        int id = lookUp(hash, code, offset, length, trusted);
        if (id != NONE) {
            return id;
        }
        Recipe recipe = recipeOf(decoded, Arrays.copyOfRange(code, offset, offset + length), trusted);
        int condition = recipe.flow() != Flow.BRANCH
                ? 0
                : decoded.isJccShortOrNear() ? decoded.getConditionCode() - ConditionCode.O : ON_COUNT;
        int shape = length
                | recipe.flow().ordinal() << 4
                | recipe.bulkSteps() << 8
                | condition << 11
                | recipe.loggedBytes() << 16;
        // Counted from the instruction's end, a target fits in 32 bits.
        id = add(hash, RecipeCodec.encode(recipe), shape, trusted, (int) (decoded.getNearBranchTarget() - length));
        latest = new Form(id, decoded.copy(), recipe);
        return id;
    }

    /** The trusted flags after the instruction that {@link #find} was last given. */
    public int trustedAfterLast(int trustedBefore) {
        return X86Recipes.trustedAfter(decoded, trustedBefore);
    }

    /** The id of a form that was kept as its {@link #fact}s and its encoded recipe. */
    public int adopt(int[] row, byte[] recipe) {
        int length = row[SHAPE] & 0xf;
        int hash = hash(recipe, RecipeCodec.CODE_AT, length, row[TRUSTED_FLAGS]);
        int id = lookUp(hash, recipe, RecipeCodec.CODE_AT, length, row[TRUSTED_FLAGS]);
        return id != NONE ? id : add(hash, recipe, row[SHAPE], row[TRUSTED_FLAGS], row[TARGET]);
    }

    public int fact(int id, int column) {
        return facts.get(id, column);
    }

    public Mode mode() {
        return mode;
    }

    public int size() {
        return facts.size();
    }

    public Form get(int id) {
        Form form = whole.get(id);
        if (form == null) {
            form = getOnce(id);
            whole.put(id, form);
        }
        return form;
    }

    /** For a caller that will not ask again, so that the form need not be kept. */
    public Form getOnce(int id) {
        if (latest != null && latest.id() == id) {
            return latest;
        }
        byte[] code = code(id);
        Instruction instruction = new Instruction();
        decode(code, 0, code.length, instruction);
        return new Form(id, instruction, recipeOf(instruction, code, facts.get(id, TRUSTED_FLAGS)));
    }

    public int length(int id) {
        return facts.get(id, SHAPE) & 0xf;
    }

    public Flow flow(int id) {
        return FLOWS[facts.get(id, SHAPE) >>> 4 & 0xf];
    }

    public int bulkSteps(int id) {
        return facts.get(id, SHAPE) >>> 8 & 7;
    }

    /** A conditional branch's condition code, or {@link #ON_COUNT}. */
    public int condition(int id) {
        return facts.get(id, SHAPE) >>> 11 & 0x1f;
    }

    public int loggedBytes(int id) {
        return facts.get(id, SHAPE) >>> 16;
    }

    /** How far a direct branch, jump or call goes, from its end. */
    public int displacement(int id) {
        return facts.get(id, TARGET);
    }

    public byte[] code(int id) {
        int at = encoded.start(id) + RecipeCodec.CODE_AT;
        return Arrays.copyOfRange(encoded.page(id), at, at + length(id));
    }

    /** Whether the form's bytes are those at an offset. */
    public boolean matches(int id, byte[] code, int offset) {
        byte[] page = encoded.page(id);
        int at = encoded.start(id) + RecipeCodec.CODE_AT;
        for (int i = length(id) - 1; i >= 0; i--) {
            if (page[at + i] != code[offset + i]) {
                return false;
            }
        }
        return true;
    }

    /** The size of a block's code. */
    public int length(int[] block) {
        int bytes = 0;
        for (int id : block) {
            bytes += length(id);
        }
        return bytes;
    }

    /** The size of a block's log record, bulk data aside. */
    public int recordBytes(int[] block) {
        int bytes = Integer.BYTES;
        for (int id : block) {
            bytes += loggedBytes(id);
        }
        return bytes;
    }

    private void decode(byte[] code, int offset, int limit, Instruction into) {
        reader.code = code;
        reader.at = offset;
        reader.limit = limit;
        decoder.setIP(0);
        decoder.decode(into);
    }

    private Recipe recipeOf(Instruction instruction, byte[] code, int trusted) {
        return mode == Mode.FULL
                ? recipes.of(instruction, code, trusted)
                : new Recipe(code, X86Recipes.flowOf(instruction), List.of());
    }

    private int lookUp(int hash, byte[] code, int offset, int length, int trusted) {
        int id = byCode.first(hash);
        while (id != NONE
                && !(length(id) == length && facts.get(id, TRUSTED_FLAGS) == trusted && matches(id, code, offset))) {
            id = byCode.next();
        }
        return id;
    }

    private int add(int hash, byte[] recipe, int shape, int trusted, int target) {
        int id = catalogue.addEncoded(recipe);
        facts.set(facts.add(), SHAPE, shape);
        facts.set(id, TRUSTED_FLAGS, trusted);
        facts.set(id, TARGET, target);
        byCode.add(hash, id);
        return id;
    }

    private static int hash(byte[] code, int offset, int length, int trusted) {
        int hash = trusted;
        for (int i = offset; i < offset + length; i++) {
            hash = (hash + code[i]) * 0x9e3779b1;
        }
        return hash ^ hash >>> 15;
    }

    private static final class Reader extends CodeReader {
        byte[] code = {};
        int at;
        int limit;

        @Override
        public int readByte() {
            return at < limit ? code[at++] & 0xff : -1;
        }
    }
}
