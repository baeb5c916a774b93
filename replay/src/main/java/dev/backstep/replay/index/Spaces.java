package dev.backstep.replay.index;

/** Tells which address space a thread ran in. Any number of threads may ask. */
public interface Spaces {
    /** The space in which a thread runs the instruction after a position. */
    int of(int thread, long position);
}
