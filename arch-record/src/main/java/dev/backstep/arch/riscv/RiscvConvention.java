package dev.backstep.arch.riscv;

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

/** The LP64D convention. */
final class RiscvConvention extends LinkRegisterConvention {
    private static final int REGISTERS = 8;

    RiscvConvention(Architecture architecture) {
        super(
                architecture,
                new Names(
                        "a0 a1 a2 a3 a4 a5 a6 a7",
                        "a0",
                        "fp s1 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 gp tp fs0 fs1 fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11",
                        "ra",
                        "a7 a0 a0 a1 a2 a3 a4 a5"));
    }

    private static boolean goesByAddress(ValueShape shape) {
        return shape.form() == ValueShape.Form.NON_TRIVIAL || shape.size() > 16;
    }

    /** How many floating-point registers a value wants: it has one or two small members, which do not overlap. */
    private static int floats(ValueShape shape) {
        List<ValueShape.Leaf> leaves = shape.leaves();
        boolean flat = leaves.size() == 1
                || (leaves.size() == 2
                        && leaves.get(0).offset() != leaves.get(1).offset());
        if (!flat || leaves.stream().anyMatch(leaf -> leaf.size() > 8 || leaf.kind() == ValueShape.Kind.VECTOR)) {
            return 0;
        }
        return (int) leaves.stream()
                .filter(leaf -> leaf.kind() == ValueShape.Kind.FLOAT)
                .count();
    }

    @Override
    public List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result) {
        List<Register> floating = named("fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7");
        List<Placement> places = new ArrayList<>();
        int integers = result != null && goesByAddress(result) ? 1 : 0;
        int floats = 0;
        long stack = 0;
        for (ValueShape parameter : parameters) {
            ValueShape shape = goesByAddress(parameter) ? pointer() : parameter;
            int wanted = floats(shape);
            int words = (shape.size() + 7) / 8;
            Placement place;
            if (wanted > 0
                    && floats + wanted <= REGISTERS
                    && integers + shape.leaves().size() - wanted <= REGISTERS) {
                List<Placement.Piece> pieces = new ArrayList<>();
                for (ValueShape.Leaf leaf : shape.leaves()) {
                    boolean isFloat = leaf.kind() == ValueShape.Kind.FLOAT;
                    Register register = isFloat
                            ? floating.get(floats++)
                            : integerArguments().get(integers++);
                    pieces.add(new Placement.Piece(register, 0, leaf.offset(), leaf.size()));
                }
                place = new Placement.InRegisters(pieces);
            } else if (integers + words <= REGISTERS) {
                place = across(integerArguments(), integers, 8, shape.size());
                integers += words;
            } else if (integers < REGISTERS) {
                // Half lies in the last register, and half on the stack.
                place = Placement.UNKNOWN;
                integers++;
                stack += 8;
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
    public Optional<FrameRule> frameByFramePointer() {
        return Optional.of(new FrameRule(set.get("fp"), 0, Map.of(set.get("fp"), -16L, returnAddress(), -8L)));
    }

    @Override
    public ThreadStorage threadStorage() {
        return new ThreadStorage(set.get("tp"), false, 0, -16);
    }

    @Override
    public int savedPcOffset(boolean realTime) {
        return 128 + 176;
    }
}
