package dev.backstep.journal;

/**
 * How much history to keep.
 *
 * @param lastInstructions keep between this many and about twice as many; 0 keeps all
 * @param maxBytes drop the oldest history past this size on disk
 * @param deferred hold the history in memory until {@link JournalWriter#finish}, so that a discarded run costs little
 */
public record Retention(long lastInstructions, long maxBytes, boolean deferred) {
    public static final Retention DEFAULT = new Retention(0, 8L << 30, false);
}
