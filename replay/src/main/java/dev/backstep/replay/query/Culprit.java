package dev.backstep.replay.query;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Region;
import dev.backstep.journal.Event;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Masks;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Picks the input that made an instruction fault: its bad address, its zero divisor, or where it jumped. */
final class Culprit {
    /** No block is longer, in bytes. */
    private static final int BLOCK_REACH = 1 << 16;

    private final Replay replay;
    private final History history;
    private final Event.Signal signal;
    private final long position;

    private Culprit(Replay replay, Event.Signal signal, long position) {
        this.replay = replay;
        this.history = replay.history();
        this.signal = signal;
        this.position = position;
    }

    /** Null if the signal is no fault, or no input of the instruction is to blame. */
    static @Nullable Spot of(Replay replay, Event.Signal signal, long position) {
        boolean access = signal.number() == Signals.SIGSEGV || signal.number() == Signals.SIGBUS;
        if (signal.code() <= 0 || !(access || signal.number() == Signals.SIGFPE)) {
            return null;
        }
        return new Culprit(replay, signal, position).find(access);
    }

    private @Nullable Spot find(boolean access) {
        if (access && !allows(signal.interrupted(), 4)) {
            long jump = history.previousInstruction(signal.thread(), position);
            return jump < 0 ? null : target(Dataflow.of(replay, jump));
        }
        Recipe recipe = recipeAt(signal.interrupted());
        if (recipe == null) {
            return null;
        }
        Dataflow flow = Dataflow.ofUnrun(replay, signal.thread(), position, recipe);
        if (!access) {
            return flow.operands().stream()
                    .filter(input -> input.value() == 0 && !(input.isRegister() && flow.has(Op.SET, input.word())))
                    .findFirst()
                    .orElse(null);
        }
        for (Step step : flow.steps) {
            int address = badAddress(flow, step);
            if (address != NONE) {
                List<Spot> inputs =
                        flow.trace(address, Masks.ALL, flow.value(address)).inputs();
                // Of a base and an index, the base is to blame unless it points somewhere.
                return inputs.stream()
                        .filter(input -> !allows(input.value(), 1))
                        .findFirst()
                        .orElse(inputs.isEmpty() ? null : inputs.get(0));
            }
        }
        return target(flow);
    }

    private int badAddress(Dataflow flow, Step step) {
        Op op = step.op();
        boolean reads = op == Op.LOAD || op == Op.LOAD_BULK;
        boolean writes = op == Op.STORE || op == Op.FILL || op == Op.COPY || op == Op.STORE_BULK;
        if (op == Op.COPY && isBad(flow.value(step.b()), 1, 1)) {
            return step.b();
        }
        return (reads || writes) && isBad(flow.value(step.a()), Math.max(1, step.size()), writes ? 2 : 1)
                ? step.a()
                : NONE;
    }

    private boolean isBad(long address, int size, int protection) {
        return !allows(address, protection)
                || !allows(address + size - 1, protection)
                || Long.compareUnsigned(signal.address() - address, size) < 0;
    }

    private static @Nullable Spot target(Dataflow flow) {
        Flow kind = flow.recipe.flow();
        int uses = flow.find(i -> flow.steps.get(i).op() == Op.USES);
        if (uses == NONE || !(kind == Flow.RETURN || kind == Flow.INDIRECT_CALL || kind == Flow.INDIRECT_JUMP)) {
            return null;
        }
        int target = flow.steps.get(uses).a();
        List<Spot> inputs = flow.trace(target, Masks.ALL, flow.value(target)).inputs();
        return inputs.isEmpty() ? null : inputs.get(0);
    }

    private boolean allows(long address, int protection) {
        Region region = history.timeline().regionAt(replay.space(signal.thread(), position), position, address);
        return region != null && (region.protection() & protection) != 0;
    }

    /** The instruction never ran here, but it was stored with its block. Other code may have had its address. */
    private @Nullable Recipe recipeAt(long pc) {
        int space = replay.space(signal.thread(), position);
        for (int id = history.journal().blockCount() - 1; id >= 0; id--) {
            if (Long.compareUnsigned(pc - history.journal().block(id).address(), BLOCK_REACH) < 0) {
                CodeBlock block = history.code().block(id);
                int index = block.indexOf(pc);
                Recipe recipe = index < 0 ? null : history.code().recipe(block.recipe(index));
                if (recipe != null
                        && allows(pc + recipe.length() - 1, 4)
                        && Arrays.equals(
                                recipe.code(),
                                replay.memory()
                                        .read(space, pc, recipe.length(), position)
                                        .data())) {
                    return recipe;
                }
            }
        }
        return null;
    }
}
