package dev.backstep.replay.query;

import static dev.backstep.arch.recipe.Step.NONE;
import static dev.backstep.journal.Event.Mapped.EXECUTE;
import static dev.backstep.journal.Event.Mapped.READ;
import static dev.backstep.journal.Event.Mapped.WRITE;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Region;
import dev.backstep.engine.target.Bytes;
import dev.backstep.journal.Event;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Masks;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Picks the input that made an instruction fault: its bad address, its zero divisor, or where it jumped. */
final class Culprit {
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
        // A remote stub gives most signals the code 0, which otherwise means that a process sent it.
        if (signal.code() < 0 || !(access || signal.number() == Signals.SIGFPE)) {
            return null;
        }
        return new Culprit(replay, signal, position).find(access);
    }

    /** Where the return or indirect jump that brought a thread to its pc found its target. Null if none did. */
    static @Nullable Spot ofJump(Replay replay, int thread, long position) {
        History history = replay.history();
        long jump = history.previousInstruction(thread, position);
        if (jump < 0) {
            return null;
        }
        Dataflow flow = Dataflow.of(replay, jump);
        int target = targetStep(flow);
        // A signal may have sent the thread elsewhere. Some architectures ignore a target's lowest bit.
        boolean arrived = target != NONE && (flow.value(target) | 1) == (history.pc(thread, position) | 1);
        return arrived ? target(flow) : null;
    }

    private @Nullable Spot find(boolean access) {
        if (!allows(signal.interrupted(), EXECUTE)) {
            return ofJump(replay, signal.thread(), position);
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
                        .filter(input -> !allows(input.value(), READ))
                        .findFirst()
                        .orElse(inputs.isEmpty() ? null : inputs.get(0));
            }
        }
        Spot target = target(flow);
        return target == null || allows(target.value(), EXECUTE) ? null : target;
    }

    private int badAddress(Dataflow flow, Step step) {
        Op op = step.op();
        boolean reads = op == Op.LOAD || op == Op.LOAD_BULK;
        boolean writes = op == Op.STORE || op == Op.FILL || op == Op.COPY || op == Op.STORE_BULK;
        if (op == Op.COPY && isBad(flow.value(step.b()), 1, READ)) {
            return step.b();
        }
        return (reads || writes) && isBad(flow.value(step.a()), Math.max(1, step.size()), writes ? WRITE : READ)
                ? step.a()
                : NONE;
    }

    private boolean isBad(long address, int size, int protection) {
        return !allows(address, protection)
                || !allows(address + size - 1, protection)
                || Long.compareUnsigned(signal.address() - address, size) < 0;
    }

    private static int targetStep(Dataflow flow) {
        Flow kind = flow.recipe.flow();
        int uses = flow.find(i -> flow.steps.get(i).op() == Op.USES);
        boolean indirect = kind == Flow.RETURN || kind == Flow.INDIRECT_CALL || kind == Flow.INDIRECT_JUMP;
        return uses != NONE && indirect ? flow.steps.get(uses).a() : NONE;
    }

    private static @Nullable Spot target(Dataflow flow) {
        int target = targetStep(flow);
        if (target == NONE) {
            return null;
        }
        List<Spot> inputs = flow.trace(target, Masks.ALL, flow.value(target)).inputs();
        return inputs.isEmpty() ? null : inputs.get(0);
    }

    private boolean allows(long address, int protection) {
        Region region = history.timeline().regionAt(replay.space(signal.thread(), position), position, address);
        return region != null && (region.protection() & protection) != 0;
    }

    /** The instruction never ran, so the journal need not have its recipe. Null if its bytes are not known. */
    private @Nullable Recipe recipeAt(long pc) {
        int length = 1;
        while (length < history.architecture().maxInstructionBytes() && allows(pc + length, EXECUTE)) {
            length++;
        }
        Bytes code = replay.memory().read(replay.space(signal.thread(), position), pc, length, position);
        Recipe recipe = history.architecture()
                .decoder()
                .decode(code.data(), 0, Decoder.State.NONE)
                .recipe();
        return code.missing().get(0, recipe.length()).isEmpty() ? recipe : null;
    }
}
