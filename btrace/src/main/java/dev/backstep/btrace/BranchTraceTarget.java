package dev.backstep.btrace;

import dev.backstep.btrace.calls.FrameLeaver;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.btrace.search.Matcher;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.StopCondition;
import java.util.BitSet;
import java.util.List;

/**
 * Replays control flow alone. In the past it knows each thread's program counter and callers, and memory that was never
 * writable. Where the recording or a process ends, registers and memory are real.
 */
public final class BranchTraceTarget extends HistoryTarget {
    private final KnownMemory memory;

    public BranchTraceTarget(History history) {
        super(history);
        memory = new KnownMemory(history.journal(), history.timeline());
    }

    @Override
    public Kind kind() {
        return Kind.BRANCH_TRACE;
    }

    /** Without the stack's contents, a real stack pointer would only keep the callers from being shown. */
    @Override
    public Registers registers(int thread) {
        History history = recorded();
        long[] real = memory.isFinal(history.timeline().processOf(thread), position())
                ? history.snapshot(thread, position())
                : null;
        if (real != null) {
            return Registers.known(real.clone());
        }
        long[] words = new long[architecture().registers().wordCount()];
        int pcWord = architecture().registers().pcWord();
        words[pcWord] = history.pc(thread, position());
        BitSet missing = new BitSet();
        missing.set(0, words.length);
        missing.clear(pcWord);
        return new Registers(words, missing);
    }

    @Override
    public Bytes read(int process, long address, int length) {
        return memory.read(process, position(), address, length);
    }

    @Override
    public long[] callStack(int thread) {
        return callStacks().returnAddresses(thread, position());
    }

    @Override
    protected Matcher watches(List<StopCondition.Watch> watches, Direction direction) {
        throw new UnsupportedOperationException(
                "A branch trace holds no data, so it cannot stop at a watchpoint. Record with --mode full.");
    }

    @Override
    protected Matcher frameLeaver(StopCondition.LeavesFrame condition, Direction direction) {
        return new FrameLeaver(recorded(), callStacks(), condition, direction, position());
    }
}
