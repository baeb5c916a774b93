package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.CallSite.Slot;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A variable or parameter that an entry describes. One that is only declared turns to its definition. */
final class DwarfVariable implements Variable {
    private static final int MAX_CONSTANT_BYTES = 1 << 16;

    private final Die die;
    private @Nullable String name;
    private @Nullable Type type;
    private @Nullable Die definition;
    /** The expression last used, and where: a breakpoint's condition asks at one address again and again. */
    private @Nullable Expression latest;

    private long latestPc;

    DwarfVariable(Die die) {
        this.die = die;
    }

    @Override
    public String name() {
        if (name == null) {
            name = isParameter() ? die.name() : QualifiedNames.of(die);
        }
        return name;
    }

    @Override
    public Type type() {
        if (type == null) {
            type = DwarfType.of(definition());
        }
        return type;
    }

    private Die definition() {
        if (definition == null) {
            Die found = lacksValue(die) ? die.unit().info().definitionOfVariable(name(), die.unit()) : null;
            definition = found == null ? die : found;
        }
        return definition;
    }

    private static boolean lacksValue(Die entry) {
        return entry.isDeclaration() && !entry.has(At.CONST_VALUE) && !entry.has(At.LOCATION);
    }

    @Override
    public boolean isParameter() {
        return die.tag() == Tag.FORMAL_PARAMETER;
    }

    @Override
    public boolean isArtificial() {
        return die.flag(At.ARTIFICIAL);
    }

    @Override
    public boolean isDeclaration() {
        return lacksValue(definition());
    }

    @Override
    public @Nullable String linkageName() {
        if (!definition().flag(At.EXTERNAL)) {
            return null;
        }
        String mangled = definition().linkageName();
        return mangled != null ? mangled : name();
    }

    @Override
    public Location locate(long pc, FrameState frame) {
        if (latest != null && latestPc == pc) {
            return latest.locate(frame, type().size());
        }
        Attribute constant = definition().has(At.LOCATION) ? null : definition().get(At.CONST_VALUE);
        if (constant != null) {
            return new Location.Known(bytes(constant));
        }
        Expression expression =
                expression(pc, isParameter() && die.unit().info().isEntry(pc));
        latest = expression;
        latestPc = pc;
        return expression == null ? Location.OPTIMIZED_OUT : expression.locate(frame, type().size());
    }

    private @Nullable Expression expression(long pc, boolean isEntry) {
        Attribute location = definition().get(At.LOCATION);
        return location == null ? null : AddressLists.location(location, pc, isEntry);
    }

    private byte[] bytes(Attribute constant) {
        if (constant.isBlock()) {
            return constant.block().bytes(constant.value());
        }
        int size = smallSize();
        if (constant.isString()) {
            return Arrays.copyOf(constant.string().getBytes(StandardCharsets.UTF_8), size);
        }
        boolean signed = constant.form() == Form.SDATA || constant.form() == Form.IMPLICIT_CONST;
        return Words.toBytes(constant.value(), size, order(), signed);
    }

    @Override
    public Location locateAtEntry(long entry, FrameState frame) {
        Expression expression = expression(entry, true);
        OptionalInt register = expression == null ? OptionalInt.empty() : expression.register();
        if (register.isEmpty()) {
            return Location.OPTIMIZED_OUT;
        }
        try {
            byte[] passed = frame.entryValue(new Slot.InRegister(register.getAsInt(), false));
            return new Location.Known(Words.resize(passed, smallSize(), order()));
        } catch (Missing missing) {
            return missing.location();
        }
    }

    private int smallSize() {
        if (type().size() > MAX_CONSTANT_BYTES) {
            throw new DwarfException(name() + " is a constant of " + type().size() + " bytes");
        }
        return (int) type().size();
    }

    private ByteOrder order() {
        return die.unit().order();
    }

    @Override
    public Type typeAt(long pc, FrameState frame) {
        return ArrayType.fillIn(type(), pc, frame);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof DwarfVariable variable && die.equals(variable.die);
    }

    @Override
    public int hashCode() {
        return die.hashCode();
    }
}
