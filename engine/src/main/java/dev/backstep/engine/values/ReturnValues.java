package dev.backstep.engine.values;

import dev.backstep.arch.Placement;
import dev.backstep.arch.ValueShape;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.UnmappedException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/** Finds a function's result by the calling convention. */
public final class ReturnValues {
    /** No convention passes a larger aggregate by its parts. */
    private static final int MAX_SPLIT_BYTES = 64;

    private static final int MAX_LEAVES = 4_096;

    private ReturnValues() {}

    /**
     * The result of the function that has just returned, as a snapshot. Its contents are unavailable where the
     * convention, the optimiser or the recording loses them. Empty if the function returns nothing, or its type is not known.
     */
    public static Optional<Value> of(Context justAfterReturn, LoadedFunction function) {
        Context context = justAfterReturn;
        Type type = function.function().type().strip().target();
        Kind kind = Kinds.of(type);
        if (kind == Kind.VOID || kind == Kind.UNKNOWN || type.size() == 0) {
            return Optional.empty();
        }
        // Rust's own convention is unspecified, and agrees with C's only for scalars.
        boolean unspecified = type.strip().language() == Language.RUST && Kinds.isCompound(type);
        if (unspecified || context.target().kind() == Target.Kind.BRANCH_TRACE || type.size() > Integer.MAX_VALUE) {
            return Optional.of(Value.unavailable(context, type));
        }
        Placement placement = placement(context, type, context.architecture().convention()::result);
        if (DroppedResults.isInDoubt(context, function, placement)) {
            return Optional.of(Value.unavailable(context, type));
        }
        try {
            return Optional.of(placed(context, type, placement).snapshot());
        } catch (UnmappedException | ValueException e) {
            return Optional.of(Value.unavailable(context, type));
        }
    }

    /** Where a result that is returned in memory will be, which some conventions only show on entry. */
    public static OptionalLong addressAtEntry(Context atEntry, LoadedFunction function) {
        Type type = function.function().type().strip().target();
        if (type.strip().language() != Language.RUST
                && !DroppedResults.isRewritten(atEntry, function)
                && placement(atEntry, type, atEntry.architecture().convention()::resultAtEntry)
                        instanceof Placement.Indirect indirect) {
            Value pointer = placed(atEntry, atEntry.types().voidPointer(), indirect.address());
            return pointer.isAvailable() ? OptionalLong.of(pointer.asLong()) : OptionalLong.empty();
        }
        return OptionalLong.empty();
    }

    /** A class that may be passed either way has a place only if both ways agree on it. */
    private static Placement placement(Context context, Type type, Function<ValueShape, Placement> convention) {
        Type.Passing passing = type.strip().passing();
        Placement placement = convention.apply(shape(context, type, passing == Type.Passing.BY_REFERENCE));
        return passing != Type.Passing.UNKNOWN || placement.equals(convention.apply(shape(context, type, true)))
                ? placement
                : Placement.UNKNOWN;
    }

    private static Value placed(Context context, Type type, Placement placement) {
        if (placement instanceof Placement.Indirect indirect) {
            Value pointer = placed(context, context.types().voidPointer(), indirect.address());
            return pointer.isAvailable() ? Value.at(context, type, pointer.asLong()) : Value.unavailable(context, type);
        }
        if (placement instanceof Placement.OnStack stack
                && context.frame().canonicalFrameAddress().isPresent()) {
            return Value.at(
                    context, type, context.frame().canonicalFrameAddress().getAsLong() + stack.offset());
        }
        if (!(placement instanceof Placement.InRegisters held)) {
            return Value.unavailable(context, type);
        }
        Registers registers = context.target().registers(context.thread());
        byte[] bytes = new byte[(int) type.size()];
        BitSet missing = new BitSet();
        for (Placement.Piece piece : held.pieces()) {
            int size = Math.min(piece.size(), bytes.length - piece.valueOffset());
            System.arraycopy(
                    piece.register().read(registers.words()), piece.registerOffset(), bytes, piece.valueOffset(), size);
            if (!piece.register().isAvailable(registers.missing())) {
                missing.set(piece.valueOffset(), piece.valueOffset() + size);
            }
        }
        return Value.of(context, type, Contents.of(new Bytes(bytes, missing)));
    }

    private static ValueShape shape(Context context, Type outer, boolean isByReference) {
        Type type = outer.strip();
        ValueShape.Form form = ValueShape.Form.SCALAR;
        if (isByReference) {
            form = ValueShape.Form.NON_TRIVIAL;
        } else if (type.kind() == Kind.COMPLEX) {
            form = ValueShape.Form.COMPLEX;
        } else if ((Kinds.isCompound(type) && !type.isVector()) || isMethodPointer(type)) {
            form = ValueShape.Form.AGGREGATE;
        }
        List<ValueShape.Leaf> leaves = new ArrayList<>();
        if (type.size() <= MAX_SPLIT_BYTES && form != ValueShape.Form.NON_TRIVIAL) {
            flatten(context, type, 0, leaves, 0);
        }
        return new ValueShape(form, (int) type.size(), (int) alignment(context, type, leaves), leaves);
    }

    /** The debug information does not say that a type is packed, but a scalar away from its boundary does. */
    private static long alignment(Context context, Type type, List<ValueShape.Leaf> leaves) {
        long natural = Layouts.alignment(context, type);
        boolean packed = leaves.stream()
                .anyMatch(leaf ->
                        leaf.offset() % Math.min(natural, Math.max(1, Integer.lowestOneBit(leaf.size()))) != 0);
        return packed ? 1 : natural;
    }

    private static boolean isMethodPointer(Type type) {
        return type.kind() == Kind.MEMBER_POINTER && Kinds.of(type.target()) == Kind.FUNCTION;
    }

    private static void flatten(Context context, Type outer, long offset, List<ValueShape.Leaf> leaves, int depth) {
        Type type = outer.strip();
        if (depth > Types.MAX_DEPTH || leaves.size() > MAX_LEAVES) {
            throw new ValueException("Type " + type.name() + " is nested too deeply.");
        }
        if (type.kind().isAggregate()) {
            type.bases().forEach(base -> flatten(context, base.type(), offset + base.offset(), leaves, depth + 1));
            for (Type.Member member : type.members()) {
                if (member.bitSize() == 0) {
                    flatten(context, member.type(), offset + member.offset(), leaves, depth + 1);
                } else {
                    long end = (member.bitOffset() + member.bitSize() + 7) / 8;
                    for (long at = member.offset(); at < Math.min(end, MAX_SPLIT_BYTES); at++) {
                        leaves.add(new ValueShape.Leaf((int) (offset + at), 1, ValueShape.Kind.INTEGER));
                    }
                }
            }
        } else if ((type.kind() == Kind.ARRAY && !type.isVector())
                || type.kind() == Kind.COMPLEX
                || isMethodPointer(type)) {
            Type element = isMethodPointer(type) ? context.types().voidPointer() : type.target();
            for (long at = 0; element.size() > 0 && at < type.size(); at += element.size()) {
                flatten(context, element, offset + at, leaves, depth + 1);
            }
        } else {
            leaves.add(new ValueShape.Leaf((int) offset, (int) type.size(), leafKind(type)));
        }
    }

    private static ValueShape.Kind leafKind(Type type) {
        if (type.kind() != Kind.FLOAT) {
            return type.isVector() ? ValueShape.Kind.VECTOR : ValueShape.Kind.INTEGER;
        }
        return type.size() > Double.BYTES && !type.name().contains("128")
                ? ValueShape.Kind.LONG_DOUBLE
                : ValueShape.Kind.FLOAT;
    }
}
