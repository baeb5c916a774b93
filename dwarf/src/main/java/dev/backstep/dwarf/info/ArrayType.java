package dev.backstep.dwarf.info;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.util.List;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** One dimension of an array. */
final class ArrayType extends DwarfType {
    private final int dimension;
    private final List<Die> subranges;
    private @Nullable Type row;

    ArrayType(Die die, int dimension) {
        super(die);
        this.dimension = dimension;
        this.subranges = die.children(Tag.SUBRANGE_TYPE);
    }

    @Override
    public Type target() {
        if (dimension + 1 >= subranges.size()) {
            return super.target();
        }
        if (row == null) {
            row = new ArrayType(die, dimension + 1);
        }
        return row;
    }

    @Override
    long measure() {
        return isVector() && die.has(At.BYTE_SIZE) ? super.measure() : Types.arraySize(target(), count());
    }

    @Override
    public boolean isVector() {
        return die.flag(At.GNU_VECTOR);
    }

    @Override
    public long count() {
        return varies() ? -1 : count(Attribute::value);
    }

    private @Nullable Attribute bound() {
        return subranges.isEmpty() ? null : subranges.get(dimension).either(At.COUNT, At.UPPER_BOUND);
    }

    private boolean varies() {
        Attribute bound = bound();
        return bound != null && !bound.isConstant();
    }

    private long count(ToLongFunction<Attribute> evaluate) {
        Attribute bound = bound();
        if (bound == null) {
            return -1;
        }
        Die subrange = subranges.get(dimension);
        long value = evaluate.applyAsLong(bound);
        // An empty array has the upper bound -1, in an unsigned type of the size of an address.
        long count = subrange.has(At.COUNT)
                ? value
                : Words.truncate(
                        value + 1 - subrange.number(At.LOWER_BOUND, 0),
                        die.unit().addressSize());
        return Math.max(-1, count);
    }

    /** {@code type} with the lengths that its variable-length arrays have now; itself if it has none. */
    static Type fillIn(Type type, long pc, FrameState frame) {
        Type filled = fillIn(type, pc, frame, 0);
        return filled == null ? type : filled;
    }

    private static @Nullable Type fillIn(Type type, long pc, FrameState frame, int depth) {
        Kind kind = type.kind();
        if (depth > Types.MAX_DEPTH || !(kind == Kind.ARRAY || kind == Kind.POINTER || kind.isAlias())) {
            return null;
        }
        Type inner = fillIn(type.target(), pc, frame, depth + 1);
        if (type instanceof ArrayType array && array.varies()) {
            return Types.arrayOf(inner == null ? type.target() : inner, array.countNow(pc, frame));
        }
        if (inner == null) {
            return null;
        }
        return switch (kind) {
            case ARRAY -> Types.arrayOf(inner, type.count());
            case POINTER -> Types.pointerTo(inner, (int) type.size());
            case TYPEDEF -> Types.typedef(type.name(), inner);
            default -> Types.qualified(kind, inner);
        };
    }

    private long countNow(long pc, FrameState frame) {
        try {
            return count(bound -> bound.isBlock()
                    ? bound.expression().value(frame)
                    : read(new DwarfVariable(bound.reference()), pc, frame));
        } catch (Missing unknown) {
            return -1;
        }
    }

    private long read(DwarfVariable length, long pc, FrameState frame) {
        Location location = length.locate(pc, frame);
        int size = (int) Math.min(Long.BYTES, length.type().size());
        byte[] bytes;
        if (location instanceof Location.InMemory memory) {
            bytes = frame.memory(memory.address(), size);
        } else if (location instanceof Location.InRegister register) {
            bytes = frame.register(register.dwarfNumber());
        } else if (location instanceof Location.Known known) {
            bytes = known.bytes();
        } else {
            throw Missing.optimizedOut();
        }
        return Words.truncate(Words.toLong(bytes, die.unit().order()), size);
    }
}
