package dev.backstep.recorder.kernel;

/** A stopped thread, as the kernel model sees it. */
public interface Task {
    /** The thread's number in the journal. */
    int thread();

    /** The process's number in the journal. */
    int process();

    int tid();

    int pid();

    Space space();

    /** Reads memory whatever its protection, and returns how many bytes could be read. */
    int read(long address, byte[] into, int offset, int length);
}
