package dev.backstep.replay.query;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Step;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Masks;
import dev.backstep.replay.search.Handlers;
import java.util.BitSet;
import java.util.List;
import org.agrona.collections.Int2ObjectHashMap;

/** Finds what last set a register, by walking its thread's control flow backwards. Nothing is evaluated. */
final class RegisterWrites {
    /** What set a register. */
    enum By {
        INSTRUCTION,
        SYSCALL,
        /** As the thread started, ran a new program or took a signal; or the debugger. */
        KERNEL,
        /** It was set before the kept history. */
        UNKNOWN
    }

    /** For an instruction, the position is the one before it; otherwise the first at which the register is set. */
    record Found(By by, int thread, long position) {}

    private final Inquiry inquiry;
    private final History history;
    private final Int2ObjectHashMap<BitSet> setByRecipe = new Int2ObjectHashMap<>();
    private final Int2ObjectHashMap<BitSet> setByBlock = new Int2ObjectHashMap<>();

    RegisterWrites(Inquiry inquiry) {
        this.inquiry = inquiry;
        history = inquiry.history();
    }

    Found before(Spot start) {
        Spot spot = start;
        while (true) {
            inquiry.check();
            int thread = spot.thread();
            long previous = history.previousInstruction(thread, spot.position());
            History.ChunkAt at = previous < 0 ? null : history.latestChunk(thread, previous);
            if (at == null) {
                long started = history.timeline().thread(thread).started();
                int parent = started > history.journal().start() ? parentOf(spot, started) : 0;
                if (parent == 0) {
                    boolean trimmed = started < history.journal().start();
                    return new Found(
                            trimmed ? By.UNKNOWN : By.KERNEL,
                            thread,
                            Math.max(started, history.journal().start()));
                }
                spot = spot.at(parent, started);
                continue;
            }
            Chunk chunk = at.chunk();
            boolean called = history.flowAt(previous) == Flow.SYSCALL;
            if (previous + 1 == chunk.end()) {
                long interrupted = called ? signalEndingAt(thread, chunk.end()) : -1;
                if (interrupted >= 0) {
                    previous = history.previousInstruction(thread, interrupted);
                    at = previous < 0 ? null : history.latestChunk(thread, previous);
                    if (at == null || !holds(at.chunk().last(), spot)) {
                        return new Found(By.KERNEL, thread, chunk.end());
                    }
                } else if (called && spot.word() == resultWord()) {
                    return new Found(By.SYSCALL, thread, spot.position());
                } else if (!holds(chunk.last(), spot)) {
                    return new Found(By.KERNEL, thread, chunk.end());
                }
            }
            long setter = latestSetter(at, previous, spot.word());
            if (setter >= 0) {
                boolean result = history.flowAt(setter) == Flow.SYSCALL && spot.word() == resultWord();
                return result ? new Found(By.SYSCALL, thread, setter + 1) : new Found(By.INSTRUCTION, thread, setter);
            }
            spot = spot.at(thread, at.chunk().start());
        }
    }

    private int resultWord() {
        return history.architecture().convention().syscallRegisters().result().word();
    }

    private boolean holds(long[] cpu, Spot spot) {
        return (cpu[spot.word()] & Masks.bits(spot.mask())) == spot.value();
    }

    /** A new thread has the registers of the one that made it, which stands after the same system call. */
    private int parentOf(Spot spot, long started) {
        long pc = history.pc(spot.thread(), started);
        int pcWord = history.architecture().registers().pcWord();
        for (ThreadInfo other : history.timeline().threads(started)) {
            long[] registers = other.number() < spot.thread() ? history.snapshot(other.number(), started) : null;
            if (registers != null && registers[pcWord] == pc && holds(registers, spot) && spot.word() != resultWord()) {
                return other.number();
            }
        }
        return 0;
    }

    /** If a sigreturn lies at a position, the position of the signal that it returns from; otherwise -1. */
    private long signalEndingAt(int thread, long position) {
        if (history.eventsAt(position).stream().noneMatch(timed -> nesting(timed, thread) > 0)) {
            return -1;
        }
        int depth = 0;
        for (int segment = history.journal().segmentAt(position); segment >= 0; segment--) {
            inquiry.check();
            List<TimedEvent> events = history.events(segment);
            for (int i = events.size() - 1; i >= 0; i--) {
                TimedEvent timed = events.get(i);
                int change = timed.position() > position ? 0 : nesting(timed, thread);
                // A signal that follows at once, at the same position, is not the one.
                if (change > 0 || (change < 0 && depth > 0)) {
                    depth += change;
                    if (depth == 0) {
                        return timed.position();
                    }
                }
            }
        }
        return history.journal().start();
    }

    /** How an event changes the number of a thread's handlers that are running, going backwards. */
    private int nesting(TimedEvent timed, int thread) {
        return Handlers.isSigreturn(history, timed.event(), thread)
                ? 1
                : Handlers.isDelivery(timed.event(), thread) ? -1 : 0;
    }

    /** The position before the last instruction that sets a word, of those in a chunk up to a given one; or -1. */
    private long latestSetter(History.ChunkAt at, long last, int word) {
        Trace trace = at.segment().trace();
        for (int run = trace.runAt(last); run >= trace.firstRun(at.index()); run--) {
            CodeBlock block = trace.block(run);
            if (setBy(block).get(word)) {
                for (long i = Math.min(trace.length(run) - 1, last - trace.position(run)); i >= 0; i--) {
                    if (setBy(block.recipe((int) i)).get(word)) {
                        return trace.position(run) + i;
                    }
                }
            }
        }
        return -1;
    }

    private BitSet setBy(CodeBlock block) {
        BitSet words = setByBlock.get(block.id());
        if (words == null) {
            words = new BitSet();
            for (int i = 0; i < block.count(); i++) {
                words.or(setBy(block.recipe(i)));
            }
            setByBlock.put(block.id(), words);
        }
        return words;
    }

    private BitSet setBy(int recipe) {
        BitSet words = setByRecipe.get(recipe);
        if (words == null) {
            words = new BitSet();
            for (Step step : history.code().recipe(recipe).steps()) {
                if (step.op() == Op.SET) {
                    words.set((int) step.k());
                }
            }
            setByRecipe.put(recipe, words);
        }
        return words;
    }
}
