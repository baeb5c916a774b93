package dev.backstep.arch.common;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the frame of a function that has no unwind table, on any architecture. It follows the function's control flow
 * from the entry, evaluating recipes over values of the form "what a register held at the entry, plus a number".
 */
final class FrameAnalysis {
    private static final int MAX_INSTRUCTIONS = 20_000;
    /** Every architecture has its general registers in words below this. */
    private static final int WORDS = 32;

    private static final int NUMBER = -1;

    /** The entry value of a word plus an offset, or with word {@link #NUMBER} the offset alone. */
    private record Value(int word, long offset) {}

    /** What is known before one instruction. Stack slots are keyed by their distance from the entry stack pointer. */
    private record Point(int offset, Map<Integer, Value> words, TreeMap<Long, Value> slots) {
        Point at(int newOffset) {
            return new Point(newOffset, new HashMap<>(words), new TreeMap<>(slots));
        }
    }

    private final Architecture architecture;
    private final RegisterSet set;
    private final CallingConvention convention;
    private final FrameRule atEntry;
    private final List<Register> kept;
    private final int sp;

    FrameAnalysis(Architecture architecture) {
        this.architecture = architecture;
        this.set = architecture.registers();
        this.convention = architecture.convention();
        this.atEntry = convention.frameAtEntry();
        this.sp = set.spWord();
        this.kept = new ArrayList<>(convention.calleeSaved());
        kept.add(convention.returnAddress());
    }

    Optional<FrameRule> ruleAt(byte[] code, int wanted) {
        Decoder decoder = architecture.decoder();
        Deque<Point> pending = new ArrayDeque<>(List.of(entry()));
        BitSet seen = new BitSet();
        Point atTable = null;
        int budget = MAX_INSTRUCTIONS;
        while (!pending.isEmpty()) {
            Point point = pending.poll();
            int offset = point.offset;
            while (offset != wanted && offset < code.length && !seen.get(offset) && budget-- > 0) {
                Decoder.Decoded decoded = decoder.decode(code, offset, Decoder.State.NONE);
                Recipe recipe = decoded.recipe();
                Flow flow = recipe.flow();
                seen.set(offset, offset + recipe.length());
                long target = offset + decoded.operand();
                if ((flow == Flow.JUMP || flow == Flow.BRANCH) && target >= 0 && target < code.length) {
                    pending.addFirst(point.at((int) target));
                }
                if (flow == Flow.INDIRECT_JUMP && (atTable == null || !new Value(sp, 0).equals(point.words.get(sp)))) {
                    atTable = point;
                }
                if (flow == Flow.JUMP || flow == Flow.INDIRECT_JUMP || flow == Flow.RETURN) {
                    break;
                } else if (flow.isCall()) {
                    point.words.keySet().removeIf(word -> word != sp && !isPreserved(word));
                    // It may never return, so what follows is left until no jump has led there.
                    pending.addLast(point.at(offset + recipe.length()));
                    break;
                }
                apply(recipe.steps(), point);
                offset += recipe.length();
            }
            if (offset == wanted) {
                return rule(point);
            }
            // Code that no direct jump reaches is taken for the cases of a jump table.
            if (pending.isEmpty() && atTable != null && budget > 0 && seen.nextClearBit(0) < code.length) {
                pending.add(atTable.at(seen.nextClearBit(0)));
            }
        }
        return Optional.empty();
    }

    private boolean isPreserved(int word) {
        return convention.calleeSaved().stream().anyMatch(register -> register.word() == word);
    }

    private Point entry() {
        Point point = new Point(0, new HashMap<>(), new TreeMap<>());
        point.words.put(sp, new Value(sp, 0));
        for (Register register : kept) {
            Long slot = atEntry.saved().get(register);
            if (slot == null) {
                point.words.put(register.word(), new Value(register.word(), 0));
            } else {
                point.slots.put(atEntry.offset() + slot, new Value(register.word(), 0));
            }
        }
        return point;
    }

    private void apply(List<Step> steps, Point point) {
        @Nullable Value[] values = new Value[steps.size()];
        for (int i = 0; i < values.length; i++) {
            Step step = steps.get(i);
            Value a = step.a() < 0 ? null : values[step.a()];
            Value b = step.b() < 0 ? null : values[step.b()];
            boolean onStack = a != null && a.word == sp;
            switch (step.op()) {
                case CONSTANT -> values[i] = new Value(NUMBER, step.k());
                case READ -> values[i] = point.words.get((int) step.k());
                case ADD -> values[i] = a != null && a.word == NUMBER ? plus(b, a, 1) : plus(a, b, 1);
                case SUBTRACT -> values[i] = plus(a, b, -1);
                case EXTRACT -> values[i] = narrowed(step, a);
                case LOAD -> values[i] = a != null && onStack && isWhole(step) ? point.slots.get(a.offset) : null;
                case SET -> point.words.compute((int) step.k(), (word, old) -> a);
                case STORE -> {
                    if (a != null && onStack) {
                        point.slots.compute(a.offset, (slot, old) -> isWhole(step) ? b : null);
                    }
                }
                default -> {}
            }
        }
    }

    private boolean isWhole(Step step) {
        return step.size() >= architecture.pointerBytes();
    }

    /** Cutting a value down to a pointer, or dropping a pointer's tag byte, changes nothing here. */
    private @Nullable Value narrowed(Step step, @Nullable Value value) {
        return value != null && step.k() == 0 && step.size() >= architecture.pointerBytes() - 1 ? value : null;
    }

    private @Nullable Value plus(@Nullable Value value, @Nullable Value number, int sign) {
        if (value == null || number == null || number.word != NUMBER) {
            return null;
        }
        long sum = value.offset + sign * number.offset;
        return new Value(value.word, architecture.pointerBytes() == 4 ? (int) sum : sum);
    }

    private Optional<FrameRule> rule(Point point) {
        Map<Register, Long> saved = new HashMap<>();
        for (Register register : kept) {
            Value original = new Value(register.word(), 0);
            if (!original.equals(point.words.get(register.word()))) {
                // Of several copies, the prologue's lies highest.
                point.slots.forEach((slot, value) -> {
                    if (value.equals(original)) {
                        saved.put(register, slot - atEntry.offset());
                    }
                });
                if (register == convention.returnAddress() && !saved.containsKey(register)) {
                    return Optional.empty();
                }
            }
        }
        // A frame pointer comes first: the stack pointer may have moved on a path that was not followed.
        List<Integer> bases = new ArrayList<>(List.of(set.get("fp").word(), sp));
        for (int word = 0; word < WORDS; word++) {
            bases.add(word);
        }
        for (int word : bases) {
            Value value = point.words.get(word);
            if (value != null && value.word == sp) {
                return set.owner(word).map(base -> new FrameRule(base, atEntry.offset() - value.offset, saved));
            }
        }
        return Optional.empty();
    }
}
