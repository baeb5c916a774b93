package dev.backstep.engine.frames;

import dev.backstep.arch.RegisterSet;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.ThreadInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The frames of one thread at one position, found as they are asked for. It is worthless once the target has moved:
 * keep a {@link FrameId}, and {@link #find} it again. As in GDB, the stack ends at {@code main}.
 */
public final class Stack {
    /** More frames than an 8 MiB stack can hold. */
    private static final int MAX_FRAMES = 1 << 20;

    private final Activation innermost;
    private final int hidden;
    private final List<Frame> frames = new ArrayList<>(1);
    private Activation last;
    private boolean ended;

    private Stack(Activation innermost, int hidden) {
        this.innermost = innermost;
        this.hidden = hidden;
        this.last = innermost;
        add(innermost, hidden, 0);
    }

    public static Stack of(Machine target, Symbols symbols, int thread) {
        return of(target, symbols, thread, false);
    }

    /** A stack to look at once and drop, made on {@linkplain Machine#borrowRegisters borrowed registers}. */
    public static Stack fleeting(Machine target, Symbols symbols, int thread) {
        return of(target, symbols, thread, true);
    }

    private static Stack of(Machine target, Symbols symbols, int thread, boolean borrows) {
        for (ThreadInfo info : target.threads()) {
            if (info.number() == thread) {
                return new Stack(
                        innermost(new ThreadState(
                                target,
                                thread,
                                info.process(),
                                symbols.modules(info.process()),
                                borrows ? target.borrowRegisters(thread) : target.registers(thread))),
                        0);
            }
        }
        throw new IllegalArgumentException("There is no thread " + thread + " at this position.");
    }

    private static Activation innermost(ThreadState thread) {
        RegisterSet registers = thread.architecture().registers();
        long[] traced = thread.has(registers.sp()) ? null : thread.target().callStack(thread.thread());
        Unwinder unwinder = traced == null ? new StackUnwinder(thread) : new TraceUnwinder(thread, traced);
        return new Activation(unwinder, registers.pc().value(thread.registers().words()));
    }

    /** This stack without its innermost inlined calls, as if they had not yet been entered. */
    public Stack hidingInlined(int count) {
        int possible = Math.max(0, Math.min(count, innermost.code.functions().size() - 1));
        return possible == hidden ? this : new Stack(innermost, possible);
    }

    /** How many of the innermost inlined calls have code that begins at the very next instruction. */
    public int inlinedCallsStartingHere() {
        int count = 0;
        for (LoadedFunction call : innermost.code.functions()) {
            if (!call.function().isInlined() || call.contains(innermost.pc - 1)) {
                break;
            }
            count++;
        }
        return count;
    }

    public Frame top() {
        return frames.get(0);
    }

    public Optional<Frame> frame(int level) {
        while (level >= frames.size() && !ended) {
            extend();
        }
        return level >= 0 && level < frames.size() ? Optional.of(frames.get(level)) : Optional.empty();
    }

    /** The innermost frames, up to {@code limit} of them. */
    public List<Frame> frames(int limit) {
        return List.copyOf(frames.subList(0, frame(limit - 1).isPresent() || limit == 0 ? limit : frames.size()));
    }

    public Optional<Frame> find(FrameId id) {
        for (int level = 0; ; level++) {
            Optional<Frame> frame = frame(level);
            if (frame.isEmpty() || frame.get().id().equals(id)) {
                return frame;
            }
        }
    }

    /** What to print after "Backtrace stopped: ", if the frames found so far ended before the stack did. */
    public Optional<String> stopReason() {
        if (frames.size() >= MAX_FRAMES) {
            return Optional.of("more than " + MAX_FRAMES + " frames");
        }
        return ended && !isMain(last) ? last.problem() : Optional.empty();
    }

    private void extend() {
        Activation caller = isMain(last) || frames.size() >= MAX_FRAMES
                ? null
                : last.caller().orElse(null);
        if (caller == null) {
            ended = true;
            return;
        }
        int tailCalls = 0;
        for (Activation gone : last.tailCallers()) {
            add(gone, 0, ++tailCalls);
        }
        add(caller, 0, 0);
        last = caller;
    }

    private void add(Activation activation, int skipped, int tailCalls) {
        // As in GDB, a tail call shows only the function in whose text it stands.
        int count = activation.isSignalFrame() || tailCalls > 0
                ? 1
                : Math.max(1, activation.code.functions().size());
        for (int index = Math.min(skipped, count - 1); index < count; index++) {
            frames.add(new Frame(this, frames.size(), activation, index, tailCalls));
        }
    }

    private static boolean isMain(Activation activation) {
        return activation
                .code
                .function()
                .map(found -> found.function().isMain())
                .orElseGet(() -> activation
                        .code
                        .symbol()
                        .filter(symbol -> symbol.name().equals("main"))
                        .isPresent());
    }
}
