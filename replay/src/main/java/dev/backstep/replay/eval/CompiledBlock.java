package dev.backstep.replay.eval;

/** A whole block as JVM bytecode. {@link BlockCompiler} generates the subclasses. */
abstract class CompiledBlock {
    /**
     * @param at where the block's logged values start
     * @param out the data of an {@link Accesses}, filled from index {@code used}
     * @param tag the position before the block, shifted as in an access's tag
     */
    abstract void run(long[] registers, long[] log, int at, long[] out, int used, long tag);
}
