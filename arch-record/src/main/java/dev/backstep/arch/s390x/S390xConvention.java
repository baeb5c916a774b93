package dev.backstep.arch.s390x;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.Register;
import dev.backstep.arch.ValueShape;
import dev.backstep.arch.common.LinkRegisterConvention;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The ELF convention for s390x. Integers lie at the end of a register or slot, and a float at a register's start. */
final class S390xConvention extends LinkRegisterConvention {
    /** Each caller keeps this much room at its stack pointer for the callee to save registers in. */
    private static final int SAVE_AREA_BYTES = 160;

    S390xConvention(Architecture architecture) {
        super(
                architecture,
                new Names(
                        "r2 r3 r4 r5 r6",
                        "r2",
                        "r6 r7 r8 r9 r10 r11 r12 r13 f8 f9 f10 f11 f12 f13 f14 f15",
                        "r14",
                        "r1 r2 r2 r3 r4 r5 r6 r7"));
    }

    private static boolean isOnly(ValueShape.Kind kind, ValueShape shape) {
        return shape.leaves().size() == 1
                && shape.leaves().get(0).kind() == kind
                && shape.leaves().get(0).size() == shape.size();
    }

    private static boolean goesByAddress(ValueShape shape) {
        boolean plain = shape.form() == ValueShape.Form.SCALAR || shape.form() == ValueShape.Form.AGGREGATE;
        return !plain || shape.size() > 8 || Integer.bitCount(shape.size()) != 1;
    }

    @Override
    protected boolean isReturnedInMemory(ValueShape shape) {
        return shape.form() != ValueShape.Form.SCALAR || goesByAddress(shape);
    }

    @Override
    public List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result) {
        Iterator<Register> integers =
                integerArguments().listIterator(result != null && isReturnedInMemory(result) ? 1 : 0);
        Iterator<Register> floats = named("f0 f2 f4 f6").iterator();
        List<Placement> places = new ArrayList<>();
        long stack = 0;
        // Where vectors go, and so what follows them, depends on how the function was compiled.
        boolean lost = result != null && isOnly(ValueShape.Kind.VECTOR, result);
        for (ValueShape parameter : parameters) {
            lost |= isOnly(ValueShape.Kind.VECTOR, parameter);
            ValueShape shape = goesByAddress(parameter) ? pointer() : parameter;
            boolean isFloat = isOnly(ValueShape.Kind.FLOAT, shape);
            Iterator<Register> free = isFloat ? floats : integers;
            Placement place;
            if (free.hasNext()) {
                place = Placement.in(free.next(), isFloat ? 0 : 8 - shape.size(), shape.size());
            } else {
                stack += 8;
                place = new Placement.OnStack(stack - shape.size());
            }
            places.add(lost ? Placement.UNKNOWN : goesByAddress(parameter) ? new Placement.Indirect(place) : place);
        }
        return places;
    }

    @Override
    public Placement resultAtEntry(ValueShape shape) {
        return isOnly(ValueShape.Kind.VECTOR, shape) ? Placement.UNKNOWN : super.resultAtEntry(shape);
    }

    @Override
    public int largestAlignment() {
        return 8;
    }

    @Override
    public long frameAddressBias() {
        return SAVE_AREA_BYTES;
    }

    /** Compilers leave the back chain out. */
    @Override
    public Optional<FrameRule> frameByFramePointer() {
        return Optional.empty();
    }

    @Override
    public ThreadStorage threadStorage() {
        return new ThreadStorage(set.get("tp"), true, 0, 8);
    }

    @Override
    public int savedPcOffset(boolean realTime) {
        return SAVE_AREA_BYTES + (realTime ? 8 + 128 + 40 : 16) + 8;
    }
}
