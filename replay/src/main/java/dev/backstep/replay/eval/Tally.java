package dev.backstep.replay.eval;

/** Notes which blocks ran, and the highest stack pointer between them. It takes a compiled region's blocks in one go. */
public final class Tally implements Evaluator.BlockListener {
    private final long[] entered;
    /** Offset by the sign bit, so that a signed maximum is the unsigned one. */
    private long highest = Long.MIN_VALUE;

    public Tally(Program program) {
        entered = new long[program.journal().blockCount() / Long.SIZE + 1];
    }

    /** A bit for each block id. */
    public long[] entered() {
        return entered;
    }

    /** The highest stack pointer since the last call. */
    public long takeHighest() {
        long sp = highest - Long.MIN_VALUE;
        highest = Long.MIN_VALUE;
        return sp;
    }

    @Override
    public boolean ran(BlockCode block, long position, long sp) {
        add(block.id, sp);
        return true;
    }

    /** See {@link CompiledRegion#run}. */
    void addTrail(long[] trail, int words) {
        for (int i = 0; i < words; i += 2) {
            add((int) trail[i], trail[i + 1]);
        }
    }

    /** Stores only what is new, so that no call has to wait for the one before. */
    private void add(int id, long sp) {
        if ((entered[id >>> 6] >>> id & 1) == 0) {
            entered[id >>> 6] |= 1L << id;
        }
        if (sp + Long.MIN_VALUE > highest) {
            highest = sp + Long.MIN_VALUE;
        }
    }
}
