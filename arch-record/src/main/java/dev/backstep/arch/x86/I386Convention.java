package dev.backstep.arch.x86;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.ValueShape;
import dev.backstep.arch.common.Convention;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The System V convention for i386: arguments on the stack, and every structure returned in memory. */
final class I386Convention extends Convention {
    I386Convention(Architecture architecture) {
        super(architecture, new Names("", "eax", "ebx ebp esi edi", "eip", "eax eax ebx ecx edx esi edi ebp"));
    }

    @Override
    public List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result) {
        List<Placement> places = new ArrayList<>();
        long stack = result != null && result(result) instanceof Placement.Indirect ? 4 : 0;
        int vectors = 0;
        for (ValueShape shape : parameters) {
            if (isVector(shape) && vectors < 3) {
                places.add(shape.size() == 16 ? Placement.in(set.get("xmm" + vectors++), 0, 16) : Placement.UNKNOWN);
            } else if (shape.form() == ValueShape.Form.NON_TRIVIAL) {
                places.add(new Placement.Indirect(new Placement.OnStack(stack)));
                stack += 4;
            } else {
                stack = alignUp(stack, shape.alignment() >= 16 ? shape.alignment() : 4);
                places.add(new Placement.OnStack(stack));
                stack += alignUp(shape.size(), 4);
            }
        }
        return places;
    }

    private static boolean isVector(ValueShape shape) {
        return shape.form() == ValueShape.Form.SCALAR
                && shape.leaves().stream().anyMatch(leaf -> leaf.kind() == ValueShape.Kind.VECTOR);
    }

    @Override
    public Placement result(ValueShape shape) {
        if (isVector(shape)) {
            return shape.size() == 16 ? Placement.in(set.get("xmm0"), 0, 16) : Placement.UNKNOWN;
        }
        boolean scalar = shape.form() == ValueShape.Form.SCALAR;
        if (scalar
                && shape.size() <= 12
                && shape.leaves().stream().anyMatch(leaf -> leaf.kind() != ValueShape.Kind.INTEGER)) {
            return Placement.in(set.get("st0").holding(shape.size()), 0, shape.size());
        }
        if ((scalar || shape.form() == ValueShape.Form.COMPLEX) && shape.size() <= 8) {
            return across(named("eax edx"), 0, 4, shape.size());
        }
        return new Placement.Indirect(Placement.in(integerResult(), 0, 4));
    }

    @Override
    public Placement resultAtEntry(ValueShape shape) {
        return result(shape) instanceof Placement.Indirect
                ? new Placement.Indirect(new Placement.OnStack(0))
                : Placement.UNKNOWN;
    }

    @Override
    public int largestAlignment() {
        return 4;
    }

    @Override
    public FrameRule frameAtEntry() {
        return new FrameRule(set.sp(), 4, Map.of(set.pc(), -4L));
    }

    @Override
    public Optional<FrameRule> frameByFramePointer() {
        return Optional.of(new FrameRule(set.get("ebp"), 8, Map.of(set.pc(), -4L, set.get("ebp"), -8L)));
    }

    @Override
    public int prologueBytes(byte[] function) {
        return Prologues.length(32, function);
    }

    @Override
    public ThreadStorage threadStorage() {
        return new ThreadStorage(set.get("gs_base"), true, 0, 4);
    }

    @Override
    public int savedPcOffset(boolean realTime) {
        return realTime ? 12 + 128 + 20 + 56 : 56;
    }
}
