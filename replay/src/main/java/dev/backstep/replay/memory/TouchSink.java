package dev.backstep.replay.memory;

/** Hears of each access to a page, an aligned word at a time. */
interface TouchSink {
    /** The bytes were seen to hold the value. */
    int LOAD = 0;
    /** The bytes were given the value. */
    int WRITE = 1;
    /** The bytes were written, but the journal does not hold with what. */
    int FORGET = 2;
    /** From here on a blocked call may write the bytes, so a later load does not tell what they held before. */
    int BARRIER = 3;

    /** Hears of one access, at a tick as {@link Moment} defines it. */
    void touch(int word, long tick, int kind, int mask, long value);
}
