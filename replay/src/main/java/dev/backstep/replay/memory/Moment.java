package dev.backstep.replay.memory;

import dev.backstep.journal.TimedEvent;

/**
 * The time of an event, or one of the two ends of time. Within this package a <i>tick</i> orders instructions and
 * events together: twice the position for the instruction that leads to it, and one more for the events there.
 */
public record Moment(long position, long sequence) {
    public static final Moment ALWAYS = new Moment(-1, -1);
    public static final Moment NEVER = new Moment(Long.MAX_VALUE / 4, Long.MAX_VALUE);

    public static Moment of(TimedEvent timed) {
        return new Moment(timed.position(), timed.sequence());
    }

    boolean isAfter(TimedEvent timed) {
        return timed.position() <= position && timed.sequence() < sequence;
    }

    long tick() {
        return 2 * position + 1;
    }

    Moment earlier(Moment other) {
        return sequence <= other.sequence ? this : other;
    }

    Moment later(Moment other) {
        return sequence >= other.sequence ? this : other;
    }
}
