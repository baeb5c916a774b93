package dev.backstep.engine.control;

import dev.backstep.engine.target.Direction;
import java.util.List;

/**
 * A way to move the selected thread.
 *
 * @param count how many steps to take
 * @param addresses where {@code UNTIL} and {@code ADVANCE} go; {@code UNTIL} without any goes on to a later line
 */
public record Motion(Kind kind, Direction direction, long count, List<Long> addresses) {
    /** Named after GDB's commands. */
    public enum Kind {
        CONTINUE,
        STEP,
        NEXT,
        STEP_INSTRUCTION,
        NEXT_INSTRUCTION,
        FINISH,
        UNTIL,
        ADVANCE
    }

    public static Motion of(Kind kind, Direction direction) {
        return new Motion(kind, direction, 1, List.of());
    }
}
