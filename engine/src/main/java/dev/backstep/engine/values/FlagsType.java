package dev.backstep.engine.values;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Type;
import java.util.List;

/** The type of a register whose bits have names. */
record FlagsType(String name, long size, List<Register.Flag> flags) implements Type {
    @Override
    public Kind kind() {
        return Kind.UNSIGNED;
    }

    String text(long bits) {
        StringBuilder text = new StringBuilder("[ ");
        for (Register.Flag flag : flags) {
            text.append((bits >>> flag.bit() & 1) != 0 ? flag.name() + " " : "");
        }
        return text.append(']').toString();
    }
}
