package dev.backstep.engine.target;

import dev.backstep.arch.Architecture;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The state of every thread and process at one position. A thread or process that ends at this very position is still
 * listed and readable, so that a crash or an exit can be inspected.
 */
public interface Machine {
    Architecture architecture();

    /** The number of instructions run so far, over all threads. */
    long position();

    List<ProcessInfo> processes();

    List<ThreadInfo> threads();

    /** The thread that runs the next instruction, or at the end of history the one that ran the last. */
    int runningThread();

    Registers registers(int thread);

    /**
     * Reads memory.
     *
     * @throws UnmappedException if part of the range is not mapped
     */
    Bytes read(int process, long address, int length);

    /** In address order. The same list object is returned for as long as nothing changes. */
    List<Mapping> mappings(int process);

    /**
     * Where each caller of a thread's current function goes on, innermost first, from a target that knows control flow
     * but has no stack to unwind at this position. Otherwise null.
     */
    default long @Nullable [] callStack(int thread) {
        return null;
    }
}
