package dev.backstep.replay;

import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

/** Moves a target and waits for it, with no event loop. */
final class Moves {
    private Moves() {}

    static StopEvent run(Target target, Move move) {
        Semaphore ready = new Semaphore(0);
        target.reportTo(new ReadyFlag() {
            @Override
            public void mark() {
                ready.release();
            }

            @Override
            public void clear() {}
        });
        target.resume(move);
        ready.acquireUninterruptibly();
        StopEvent event = target.nextEvent();
        if (event instanceof StopEvent.Failed failed) {
            throw new AssertionError(failed.message());
        }
        return event;
    }

    /** Every place at which a condition is met, from one end of the history to the other. */
    static List<StopEvent.Met> all(Target target, Direction direction, StopCondition condition) {
        target.seek(direction == Direction.FORWARD ? target.start() : target.end());
        List<StopEvent.Met> met = new ArrayList<>();
        run(target, new Move(direction, List.of(condition), each -> !met.add(each)));
        return met;
    }
}
