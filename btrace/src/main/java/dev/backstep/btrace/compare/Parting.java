package dev.backstep.btrace.compare;

/** The first place at which two threads that play the same part in two runs do different things. */
public record Parting(Side good, Side bad) {
    /**
     * One run's side of it.
     *
     * @param position just before the first instruction that the other run does not match, or where the thread ends
     * @param ended whether the thread runs no more of the program's own code
     * @param branch just before the last instruction that the two runs have in common, or -1 if there is none
     */
    public record Side(int thread, long position, boolean ended, long branch) {}
}
