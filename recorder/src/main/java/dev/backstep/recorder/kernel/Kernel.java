package dev.backstep.recorder.kernel;

import java.util.function.Consumer;

/**
 * Writes the journal's events for system calls, mappings, files, input and output. Whoever runs the program tells it
 * what happens, with the journal's position up to date, and writes the process, thread and signal events itself.
 */
public interface Kernel {
    /** A new, empty space. */
    Space newSpace();

    /** Records that fork has copied a space, and returns the copy. */
    Space fork(Space parent);

    /**
     * Records every mapping of the task's space, which is still empty, and whatever memory differs from its file: after
     * exec, or on attaching to a running process. The recorder's own mappings are not there yet.
     */
    void describe(Task task);

    /** A call is about to be made. */
    Call enter(Task task, int number, long[] arguments);

    /** The kernel has built a signal frame, and the handler is about to run with these registers. */
    void signalFrame(Task task, long[] handlerRegisters);

    /**
     * A thread, or the first thread of a process, has been made by a call and has come to its first stop. The kernel may
     * have stored its id, and will clear it when the thread ends.
     */
    void threadStarted(Task child, Call clone);

    /**
     * A thread is about to end, with its memory still readable. The result, run once it has ended and given another
     * thread of its space, records the clear-tid and robust-futex stores. When a whole process ends, this comes
     * before its final image, and the results are dropped.
     */
    Consumer<Task> threadEnding(Task task);

    /** A process has ended, and what is known of it can go. */
    void processEnded(int process);

    /** The last thread of a space is about to end or to exec: stores the writable pages that were touched. */
    void finalImage(Task task);

    /** Whether reading or writing a descriptor never waits for another thread, and changes no memory that is mapped. */
    boolean isPlainDescriptor(Task task, int descriptor, boolean writes);

    /** A debugger has written to the task's memory. */
    void debuggerWrote(Task task, long address, byte[] bytes);

    /** The space is no longer used. */
    void forget(Space space);

    /** A system call in progress. */
    interface Call {
        /** Whether it may wait for another thread or an outsider. */
        boolean mayBlock();

        /** Whether it may have written to memory that is not recorded yet. */
        boolean mayWrite();

        /** Records just the call's writes, once: it has this result, but its thread may never take it. */
        void wrote(long result);

        /**
         * Records the call's effects and result. It is left out for a call that never returns. An interrupted call
         * gives the kernel's own restart code; if the kernel restarts it, it is entered again.
         */
        void returned(long result);
    }
}
