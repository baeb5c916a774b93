package dev.backstep.engine.control;

import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import java.util.List;
import java.util.Optional;

/**
 * A caught system call that did not block, so that its entry and return lie at one position. They are reported as two
 * stops all the same: a {@code continue} goes from one to the other without moving.
 *
 * @param at the one that was reported last
 */
record SyscallPair(Reason.Caught at, Reason.Caught other) {
    /** Finds a pair among the reasons for a stop, and removes the one that is met second. */
    static Optional<SyscallPair> split(List<Reason> reasons, Direction direction) {
        Optional<Reason.Caught> entry = find(reasons, Happening.Kind.SYSCALL_ENTRY);
        Optional<Reason.Caught> exit = find(reasons, Happening.Kind.SYSCALL_RETURN);
        if (entry.isEmpty()
                || exit.isEmpty()
                || entry.get().happening().thread() != exit.get().happening().thread()) {
            return Optional.empty();
        }
        SyscallPair forwards = new SyscallPair(entry.get(), exit.get());
        SyscallPair pair = direction == Direction.FORWARD ? forwards : forwards.crossed();
        reasons.remove(pair.other);
        return Optional.of(pair);
    }

    boolean otherLies(Direction direction) {
        return (other.happening().kind() == Happening.Kind.SYSCALL_RETURN) == (direction == Direction.FORWARD);
    }

    SyscallPair crossed() {
        return new SyscallPair(other, at);
    }

    private static Optional<Reason.Caught> find(List<Reason> reasons, Happening.Kind kind) {
        return reasons.stream()
                .filter(Reason.Caught.class::isInstance)
                .map(Reason.Caught.class::cast)
                .filter(caught -> caught.happening().kind() == kind)
                .findFirst();
    }
}
