package dev.backstep.engine.frames;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CallingConvention;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.dwarf.Words;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.target.UnmappedException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Unwinds a function that has no unwind table by pretending to run it to a return, on a copy of the frame's registers
 * and over the real stack. Calls are skipped, and both ways of every branch are tried: all paths take the frame down
 * alike. It needs no symbol, so it serves stripped and generated code too.
 */
final class RunAhead {
    private static final int MAX_INSTRUCTIONS = 5000;

    /** The register words that are known on return, by number. */
    record Outcome(long returnAddress, Map<Integer, Long> words) {}

    /** One path's state. A store of something unknown is kept as an empty value. */
    private record Path(long pc, Map<Integer, Long> words, Map<Long, Optional<Long>> stores) {
        Path at(long address) {
            return new Path(address, new HashMap<>(words), new HashMap<>(stores));
        }
    }

    private final ThreadState thread;
    private final Architecture architecture;
    private final CallingConvention convention;
    private final Set<Integer> preserved = new HashSet<>();
    private final Set<Long> seen = new HashSet<>();
    private final Deque<Path> pending = new ArrayDeque<>();

    private RunAhead(ThreadState thread) {
        this.thread = thread;
        this.architecture = thread.architecture();
        this.convention = architecture.convention();
        convention.calleeSaved().forEach(register -> preserved.add(register.word()));
        preserved.add(architecture.registers().spWord());
    }

    static Optional<Outcome> from(Activation frame) {
        Map<Integer, Long> words = new HashMap<>();
        for (Register register : frame.thread.architecture().registers().all()) {
            Contents contents = register.size() == frame.thread.wordSize() ? frame.register(register) : null;
            if (contents != null && contents.isComplete()) {
                words.putIfAbsent(register.word(), frame.thread.number(contents.bytes()));
            }
        }
        RunAhead run = new RunAhead(frame.thread);
        if (frame.pc == frame.lookupPc || !run.startsFunction(frame.pc)) {
            run.pending.add(new Path(frame.pc, words, new HashMap<>()));
        }
        for (Path path = run.pending.poll(); path != null; path = run.pending.poll()) {
            Outcome outcome = run.follow(path);
            if (outcome != null) {
                return Optional.of(outcome);
            }
        }
        return Optional.empty();
    }

    private @Nullable Outcome follow(Path path) {
        for (long pc = path.pc; seen.size() < MAX_INSTRUCTIONS && seen.add(pc); ) {
            Decoder.Decoded decoded = decode(pc);
            if (decoded == null) {
                return null;
            }
            Recipe recipe = decoded.recipe();
            Flow flow = recipe.flow();
            if (flow.isCall()) {
                path.words.keySet().retainAll(preserved);
                path.words.remove(convention.returnAddress().word());
                if (startsFunction(pc + recipe.length())) {
                    return null;
                }
            } else {
                Long used = apply(recipe.steps(), pc, path);
                if (flow == Flow.RETURN) {
                    return returning(used, path);
                } else if (flow == Flow.INDIRECT_JUMP) {
                    if (thread.modules().isStub(pc)) {
                        return asIfEntered(path);
                    }
                    if (used != null) {
                        pending.add(path.at(used));
                    }
                    return null;
                } else if (flow == Flow.BRANCH) {
                    pending.add(path.at(pc + decoded.operand()));
                }
            }
            pc += flow == Flow.JUMP ? decoded.operand() : recipe.length();
        }
        return null;
    }

    /** If a function starts just after a call, that call never returns. */
    private boolean startsFunction(long address) {
        return thread.modules()
                .symbolAt(address - 1)
                .filter(symbol -> symbol.size() != 0)
                .map(symbol -> symbol.address() + symbol.size() == address)
                .orElseGet(() -> thread.modules()
                        .symbolAt(address)
                        .map(LoadedSymbol::address)
                        .equals(Optional.of(address)));
    }

    /** A tail call has reached a stub, so the frame is gone, and things are as at any function's entry. */
    private @Nullable Outcome asIfEntered(Path path) {
        FrameRule entry = convention.frameAtEntry();
        Long sp = path.words.get(entry.base().word());
        if (sp == null) {
            return null;
        }
        long cfa = sp + entry.offset();
        Long slot = entry.saved().get(convention.returnAddress());
        path.words.put(entry.base().word(), cfa - convention.frameAddressBias());
        return returning(
                slot == null
                        ? path.words.get(convention.returnAddress().word())
                        : load(cfa + slot, thread.wordSize(), path),
                path);
    }

    /** A path that ran on past a call that never returns is told by where it would go: hardly ever to code. */
    private @Nullable Outcome returning(@Nullable Long address, Path path) {
        boolean sound = address != null
                && thread.isCode(address)
                && path.words.containsKey(architecture.registers().spWord());
        return address != null && sound ? new Outcome(address, path.words) : null;
    }

    private Decoder.@Nullable Decoded decode(long pc) {
        long length = Math.min(architecture.maxInstructionBytes(), thread.codeBytesFrom(pc));
        Contents code = length == 0 ? null : thread.memory(pc, (int) length);
        return code == null || !code.isComplete()
                ? null
                : architecture.decoder().decode(code.bytes(), 0, Decoder.State.NONE);
    }

    /** Evaluates a recipe as far as its inputs are known, and gives the last value that it uses: a return's target. */
    private @Nullable Long apply(List<Step> steps, long pc, Path path) {
        @Nullable Long[] values = new Long[steps.size()];
        Long used = null;
        for (int i = 0; i < values.length; i++) {
            Step step = steps.get(i);
            Long a = step.a() < 0 ? null : values[step.a()];
            Long b = step.b() < 0 ? null : values[step.b()];
            switch (step.op()) {
                case CONSTANT -> values[i] = step.k();
                case PC -> values[i] = pc + step.k();
                case READ -> values[i] = path.words.get((int) step.k());
                case SET -> path.words.compute((int) step.k(), (word, old) -> a);
                case USES -> used = a;
                default -> values[i] = a == null ? null : operate(step, a, b, path);
            }
        }
        return used;
    }

    private @Nullable Long operate(Step step, long a, @Nullable Long b, Path path) {
        boolean whole = step.size() == thread.wordSize();
        if (step.op() == Op.STORE || step.op() == Op.CAPTURE_MEMORY) {
            path.stores.put(a, Optional.ofNullable(whole && step.op() == Op.STORE ? b : null));
        }
        return switch (step.op()) {
            case LOAD -> load(a, step.size(), path);
            case SIGN_EXTEND -> Long.valueOf(Words.signExtend(a, step.size()));
            case SHIFT_LEFT -> b == null ? null : Long.valueOf(a << b);
            case MULTIPLY -> b == null ? null : Long.valueOf(a * b);
            case EXTRACT -> Long.valueOf(Words.truncate(a >>> (8 * step.k()), step.size()));
            case ADD -> b == null ? null : Long.valueOf(a + b);
            case SUBTRACT -> b == null ? null : Long.valueOf(a - b);
            case AND -> b == null ? null : Long.valueOf(a & b);
            default -> null;
        };
    }

    private @Nullable Long load(long address, int size, Path path) {
        Optional<Long> stored = path.stores.get(address);
        if (stored != null) {
            return size == thread.wordSize() ? stored.orElse(null) : null;
        }
        try {
            Contents word = thread.memory(address, size);
            return word.isComplete() ? Long.valueOf(thread.number(word.bytes())) : null;
        } catch (UnmappedException onAPathNotTaken) {
            return null;
        }
    }
}
