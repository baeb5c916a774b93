package dev.backstep.engine.target;

import java.util.List;
import java.util.function.Predicate;

/**
 * A request to move until a condition is met.
 *
 * @param filter is asked about every possible stop, in order of travel, on the thread that searches and with the
 *     target readable at that position. If it declines, the move goes on, and a breakpoint, watch or catch stays in
 *     force. It may be asked a million times in one move, so reading the target from it must be cheap.
 */
public record Move(Direction direction, List<StopCondition> conditions, Predicate<StopEvent.Met> filter) {
    public static Move until(Direction direction, StopCondition... conditions) {
        return new Move(direction, List.of(conditions), met -> true);
    }
}
