package dev.backstep.arch.aarch64;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.Register;
import dev.backstep.arch.ValueShape;
import dev.backstep.arch.common.LinkRegisterConvention;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Arm's procedure call standard, AAPCS64. */
final class Aarch64Convention extends LinkRegisterConvention {
    private static final int REGISTERS = 8;

    Aarch64Convention(Architecture architecture) {
        super(
                architecture,
                new Names(
                        "x0 x1 x2 x3 x4 x5 x6 x7",
                        "x0",
                        "x19 x20 x21 x22 x23 x24 x25 x26 x27 x28 x29 v8 v9 v10 v11 v12 v13 v14 v15",
                        "x30",
                        "x8 x0 x0 x1 x2 x3 x4 x5"));
    }

    /** The size of each member, if the value is up to four floating-point numbers or vectors of one type; else 0. */
    private static int memberBytes(ValueShape shape) {
        if (shape.form() == ValueShape.Form.NON_TRIVIAL || shape.leaves().isEmpty()) {
            return 0;
        }
        ValueShape.Leaf first = shape.leaves().get(0);
        boolean alike =
                shape.leaves().stream().allMatch(leaf -> leaf.kind() == first.kind() && leaf.size() == first.size());
        long members = shape.leaves().stream()
                .mapToInt(ValueShape.Leaf::offset)
                .distinct()
                .count();
        boolean fits = first.size() <= 16 && members <= 4 && members * first.size() == shape.size();
        return alike && fits && first.kind() != ValueShape.Kind.INTEGER ? first.size() : 0;
    }

    private static boolean goesByAddress(ValueShape shape) {
        return shape.form() == ValueShape.Form.NON_TRIVIAL || (shape.size() > 16 && memberBytes(shape) == 0);
    }

    @Override
    public List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result) {
        List<Register> vectors = named("v0 v1 v2 v3 v4 v5 v6 v7");
        List<Placement> places = new ArrayList<>();
        int[] next = {0, 0};
        long stack = 0;
        for (ValueShape parameter : parameters) {
            ValueShape shape = goesByAddress(parameter) ? pointer() : parameter;
            int member = memberBytes(shape);
            int bank = member > 0 ? 1 : 0;
            int piece = member > 0 ? member : 8;
            int first = member == 0 && shape.alignment() == 16 ? (next[bank] + 1) & ~1 : next[bank];
            next[bank] = first + (shape.size() + piece - 1) / piece;
            Placement place;
            if (next[bank] <= REGISTERS) {
                place = across(member > 0 ? vectors : integerArguments(), first, piece, shape.size());
            } else {
                stack = alignUp(stack, shape.alignment() >= 16 ? 16 : 8);
                place = new Placement.OnStack(stack);
                stack += shape.size();
            }
            places.add(goesByAddress(parameter) ? new Placement.Indirect(place) : place);
        }
        return places;
    }

    @Override
    protected boolean isReturnedInMemory(ValueShape shape) {
        return goesByAddress(shape);
    }

    @Override
    protected Register resultAddress() {
        return set.get("x8");
    }

    @Override
    public Optional<FrameRule> frameByFramePointer() {
        return Optional.of(new FrameRule(set.get("x29"), 16, Map.of(set.get("x29"), -16L, returnAddress(), -8L)));
    }

    @Override
    public ThreadStorage threadStorage() {
        return new ThreadStorage(set.get("tpidr"), false, 16, 0);
    }

    @Override
    public int savedPcOffset(boolean realTime) {
        return 128 + 176 + 8 + 32 * 8;
    }
}
