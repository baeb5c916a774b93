package dev.backstep.arch.x86;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.Register;
import dev.backstep.arch.ValueShape;
import dev.backstep.arch.common.Convention;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The System V convention for x86-64, which sorts each eight bytes of a small value into a class. */
final class Amd64Convention extends Convention {
    private static final int VECTOR_ARGUMENTS = 8;

    Amd64Convention(Architecture architecture) {
        super(
                architecture,
                new Names(
                        "rdi rsi rdx rcx r8 r9",
                        "rax",
                        "rbx rbp r12 r13 r14 r15",
                        "rip",
                        "rax rax rdi rsi rdx r10 r8 r9"));
    }

    @Override
    public List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result) {
        Registers free = new Registers(integerArguments(), VECTOR_ARGUMENTS);
        if (result != null && result(result) instanceof Placement.Indirect) {
            free.integers++;
        }
        List<Placement> places = new ArrayList<>();
        long stack = 0;
        for (ValueShape parameter : parameters) {
            boolean byAddress = parameter.form() == ValueShape.Form.NON_TRIVIAL;
            ValueShape shape = byAddress ? pointer() : parameter;
            Placement place = free.take(shape);
            if (place == null) {
                stack = alignUp(stack, Math.max(8, shape.alignment()));
                place = new Placement.OnStack(stack);
                stack += shape.size();
            }
            places.add(byAddress ? new Placement.Indirect(place) : place);
        }
        return places;
    }

    @Override
    public Placement result(ValueShape shape) {
        List<ValueShape.Leaf> leaves = shape.leaves();
        boolean x87 = !leaves.isEmpty() && leaves.stream().allMatch(leaf -> leaf.kind() == ValueShape.Kind.LONG_DOUBLE);
        if (x87 && shape.form() == ValueShape.Form.COMPLEX) {
            return new Placement.InRegisters(List.of(
                    new Placement.Piece(set.get("st0"), 0, 0, 10), new Placement.Piece(set.get("st1"), 0, 16, 10)));
        }
        if (x87 && shape.size() == 16 && shape.form() != ValueShape.Form.NON_TRIVIAL) {
            return Placement.in(set.get("st0"), 0, 10);
        }
        Placement place = new Registers(named("rax rdx"), 2).take(shape);
        return place != null ? place : new Placement.Indirect(Placement.in(integerResult(), 0, 8));
    }

    @Override
    public Placement resultAtEntry(ValueShape shape) {
        return result(shape) instanceof Placement.Indirect
                ? new Placement.Indirect(Placement.in(set.get("rdi"), 0, 8))
                : Placement.UNKNOWN;
    }

    @Override
    public FrameRule frameAtEntry() {
        return new FrameRule(set.sp(), 8, Map.of(set.pc(), -8L));
    }

    @Override
    public Optional<FrameRule> frameByFramePointer() {
        return Optional.of(new FrameRule(set.get("rbp"), 16, Map.of(set.pc(), -8L, set.get("rbp"), -16L)));
    }

    @Override
    public int prologueBytes(byte[] function) {
        return Prologues.length(64, function);
    }

    @Override
    public ThreadStorage threadStorage() {
        return new ThreadStorage(set.get("fs_base"), true, 0, 8);
    }

    @Override
    public int savedPcOffset(boolean realTime) {
        return 40 + 16 * 8;
    }

    /** The classes of eight bytes, in rising order of precedence. */
    private enum Part {
        PADDING,
        SSE,
        INTEGER
    }

    /** The registers still free in one call. */
    private final class Registers {
        private final List<Register> integerRegisters;
        private final int vectorLimit;
        private int integers;
        private int vectors;

        Registers(List<Register> integerRegisters, int vectorLimit) {
            this.integerRegisters = integerRegisters;
            this.vectorLimit = vectorLimit;
        }

        /** Null if the value goes in memory. */
        @Nullable
        Placement take(ValueShape shape) {
            if (shape.form() == ValueShape.Form.NON_TRIVIAL) {
                return null;
            }
            if (isWideVector(shape)) {
                String prefix = shape.size() == 16 ? "xmm" : shape.size() == 32 ? "ymm" : "zmm";
                Optional<Register> register = set.named(prefix + vectors);
                if (vectors == vectorLimit || register.isEmpty()) {
                    return null;
                }
                vectors++;
                return Placement.in(register.get(), 0, shape.size());
            }
            List<Part> parts = classify(shape);
            if (parts == null
                    || integers + Collections.frequency(parts, Part.INTEGER) > integerRegisters.size()
                    || vectors + Collections.frequency(parts, Part.SSE) > vectorLimit) {
                return null;
            }
            List<Placement.Piece> pieces = new ArrayList<>();
            for (int i = 0; i < parts.size(); i++) {
                if (parts.get(i) != Part.PADDING) {
                    Register register =
                            parts.get(i) == Part.SSE ? set.get("xmm" + vectors++) : integerRegisters.get(integers++);
                    pieces.add(new Placement.Piece(register, 0, 8 * i, Math.min(8, shape.size() - 8 * i)));
                }
            }
            return new Placement.InRegisters(pieces);
        }
    }

    private static boolean isWideVector(ValueShape shape) {
        return shape.size() >= 16
                && shape.size() <= 64
                && shape.leaves().size() == 1
                && shape.leaves().get(0).size() == shape.size()
                && (shape.leaves().get(0).kind() == ValueShape.Kind.VECTOR
                        || shape.leaves().get(0).kind() == ValueShape.Kind.FLOAT);
    }

    private static @Nullable List<Part> classify(ValueShape shape) {
        if (shape.size() > 16) {
            return null;
        }
        Part[] parts = new Part[(shape.size() + 7) / 8];
        Arrays.fill(parts, Part.PADDING);
        for (ValueShape.Leaf leaf : shape.leaves()) {
            boolean unaligned = Integer.bitCount(leaf.size()) == 1 && leaf.offset() % leaf.size() != 0;
            if (leaf.kind() == ValueShape.Kind.LONG_DOUBLE || (unaligned && shape.alignment() < leaf.size())) {
                return null;
            }
            Part part = leaf.kind() == ValueShape.Kind.INTEGER ? Part.INTEGER : Part.SSE;
            for (int i = leaf.offset() / 8; i < parts.length && 8 * i < leaf.offset() + leaf.size(); i++) {
                parts[i] = parts[i].compareTo(part) < 0 ? part : parts[i];
            }
        }
        return List.of(parts);
    }
}
