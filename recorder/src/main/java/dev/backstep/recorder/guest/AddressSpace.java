package dev.backstep.recorder.guest;

import dev.backstep.linux.ProcessMemory;
import dev.backstep.recorder.kernel.Space;

/** The memory of one or more processes. */
public final class AddressSpace {
    private final ProcessMemory memory;
    private Space mappings;
    private int processes;
    private boolean aheadOfJournal;
    private long syscallInstruction;
    private long loggedBytes;

    public AddressSpace(int tid, Space mappings) {
        this.memory = new ProcessMemory(tid);
        this.mappings = mappings;
    }

    public ProcessMemory memory() {
        return memory;
    }

    public Space mappings() {
        return mappings;
    }

    /** Moves to another journal's model of this space. */
    public void describedBy(Space model) {
        mappings = model;
        aheadOfJournal = false;
    }

    public void join() {
        processes++;
    }

    /** Returns whether that was the last process. */
    public boolean leave() {
        return --processes == 0;
    }

    public boolean isShared() {
        return processes > 1;
    }

    /** Whether instructions ran in it that the journal lacks, so that its contents belong to no position. */
    public boolean isAheadOfJournal() {
        return aheadOfJournal;
    }

    public void markAheadOfJournal() {
        aheadOfJournal = true;
    }

    /** How much its threads have logged. */
    public long loggedBytes() {
        return loggedBytes;
    }

    public void logged(long bytes) {
        loggedBytes += bytes;
    }

    long syscallInstruction() {
        return syscallInstruction;
    }

    void syscallInstruction(long address) {
        syscallInstruction = address;
    }
}
