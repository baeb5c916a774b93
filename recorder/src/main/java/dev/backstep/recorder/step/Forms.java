package dev.backstep.recorder.step;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.dec.CodeReader;
import com.github.icedland.iced.x86.dec.Decoder;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.arch.x86.X86Recipes;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.log.Catalogue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decodes instructions. Most encodings recur many times in a program, so each gets its recipe only once. */
public final class Forms {
    public static final int MAX_LENGTH = 15;

    private final X86Recipes recipes;
    private final Catalogue catalogue;
    private final Mode mode;
    private final Map<Key, Form> known = new HashMap<>(1 << 15);
    private final List<Form> byId = new ArrayList<>();
    private final Reader reader = new Reader();
    private final Decoder decoder = new Decoder(64, reader);
    private final Instruction decoded = new Instruction();

    public Forms(X86Cpu cpu, Mode mode, Catalogue catalogue) {
        this.recipes = new X86Recipes(cpu);
        this.mode = mode;
        this.catalogue = catalogue;
    }

    /**
     * The instruction at an offset, or null if the bytes before {@code limit} hold none.
     *
     * @param trustedFlags the status flags that earlier instructions of its block have defined
     */
    public @Nullable Form decode(byte[] code, int offset, int limit, int trustedFlags) {
        reader.code = code;
        reader.at = offset;
        reader.limit = limit;
        decoder.setIP(0);
        decoder.decode(decoded);
        if (decoded.isInvalid()) {
            return null;
        }
        int trusted = mode == Mode.FULL && decoded.getRflagsRead() != 0 ? trustedFlags : 0;
        Key key = new Key(Arrays.copyOfRange(code, offset, offset + decoded.getLength()), trusted);
        Form form = known.get(key);
        if (form == null) {
            Instruction instruction = decoded.copy();
            Recipe recipe = mode == Mode.FULL
                    ? recipes.of(instruction, key.code, trusted)
                    : new Recipe(key.code, X86Recipes.flowOf(instruction), List.of());
            form = new Form(catalogue.add(recipe), instruction, recipe);
            known.put(key, form);
            byId.add(form);
        }
        return form;
    }

    public Form get(int id) {
        return byId.get(id);
    }

    private record Key(byte[] code, int trustedFlags) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Key that && trustedFlags == that.trustedFlags && Arrays.equals(code, that.code);
        }

        @Override
        public int hashCode() {
            int hash = trustedFlags;
            for (byte next : code) {
                hash = (hash + next) * 0x9e3779b1;
            }
            return hash;
        }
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
