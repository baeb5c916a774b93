package dev.backstep.engine.target;

import dev.backstep.arch.Architecture;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Optional;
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

    default Optional<ProcessInfo> findProcess(int number) {
        return processes().stream()
                .filter(process -> process.number() == number)
                .findFirst();
    }

    default Optional<ThreadInfo> findThread(int number) {
        return threads().stream().filter(thread -> thread.number() == number).findFirst();
    }

    /** The thread that runs the next instruction, or at the end of history the one that ran the last. */
    int runningThread();

    Registers registers(int thread);

    /**
     * Like {@link #registers}, but perhaps not a copy: the caller must not change them, and must be done with them before
     * the target moves or is asked about another position.
     */
    default Registers borrowRegisters(int thread) {
        return registers(thread);
    }

    /**
     * Reads memory.
     *
     * @throws UnmappedException if part of the range is not mapped
     */
    Bytes read(int process, long address, int length);

    /** Reads as far as the first byte that is unmapped or unavailable. */
    default byte[] readKnown(int process, long address, int length) {
        ByteArrayOutputStream known = new ByteArrayOutputStream();
        try {
            for (boolean more = true; more && known.size() < length; ) {
                long at = address + known.size();
                // A page at a time, since a mapping can only end where a page does.
                Bytes bytes = read(process, at, (int) Math.min(length - known.size(), 4096 - (at & 4095)));
                more = bytes.isComplete();
                known.write(
                        bytes.data(),
                        0,
                        more ? bytes.data().length : bytes.missing().nextSetBit(0));
            }
        } catch (UnmappedException e) {
            // What came before is the answer.
        }
        return known.toByteArray();
    }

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
