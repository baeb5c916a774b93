package dev.backstep.engine.control;

import java.util.List;

/**
 * The end of a move.
 *
 * @param reasons at least one
 * @param newFrame whether the move ended in another frame than it began in, or was no step
 */
public record Stop(long position, int thread, List<Reason> reasons, boolean newFrame) {
    public boolean has(Class<? extends Reason> kind) {
        return reasons.stream().anyMatch(kind::isInstance);
    }
}
