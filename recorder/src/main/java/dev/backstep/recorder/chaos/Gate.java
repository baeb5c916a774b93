package dev.backstep.recorder.chaos;

import dev.backstep.recorder.guest.GuestThread;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Holds threads back at their targets until no other can run, and then lets one through. However much work lies before
 * each, their racing accesses thus meet, and the gate picks their order.
 */
final class Gate {
    /** Each of these makes likely some orders that plain chance seldom gives. */
    private enum Habit {
        ANY,
        /** A thread that loses one draw tends to lose many, so others get far ahead. */
        BY_LOT,
        /** Several threads see one value before any acts on it. */
        READERS_FIRST,
        /** A reader waits for a write, and may then go at once, to see a passing state. */
        WRITERS_FIRST
    }

    /** A thread that is held after a system call has no target. */
    private record Held(GuestThread thread, Steering.@Nullable Target target, double lot) {
        boolean writes() {
            return target == null || target.writes();
        }
    }

    private final SplittableRandom random;
    private final Habit habit;
    private final Map<GuestThread, Held> held = new HashMap<>();
    private Steering.@Nullable Target lastWrite;

    Gate(SplittableRandom random) {
        this.random = random;
        habit = Habit.values()[Math.min(random.nextInt(5), Habit.WRITERS_FIRST.ordinal())];
    }

    void hold(GuestThread thread, Steering.@Nullable Target target) {
        held.put(thread, new Held(thread, target, random.nextDouble()));
    }

    boolean holds(GuestThread thread) {
        return held.containsKey(thread);
    }

    /** Lets one of these threads through, of which at least one is held. */
    GuestThread open(Collection<GuestThread> ready) {
        List<Held> all = ready.stream().filter(this::holds).map(held::get).toList();
        Steering.Target written = lastWrite;
        Predicate<Held> seesIt = next -> written != null
                && next.target() != null
                && !next.writes()
                && next.target().variable() == written.variable();
        Held chosen = switch (habit) {
            case ANY -> anyOf(all, next -> true);
            case BY_LOT ->
                all.stream()
                        .reduce((one, other) -> one.lot() > other.lot() ? one : other)
                        .orElseThrow();
            case READERS_FIRST -> anyOf(all, random.nextInt(8) == 0 ? Held::writes : next -> !next.writes());
            case WRITERS_FIRST ->
                anyOf(all, all.stream().anyMatch(seesIt) && random.nextBoolean() ? seesIt : Held::writes);
        };
        lastWrite = chosen.writes() ? chosen.target() : null;
        held.remove(chosen.thread());
        return chosen.thread();
    }

    private Held anyOf(List<Held> all, Predicate<Held> preferred) {
        List<Held> some = all.stream().filter(preferred).toList();
        List<Held> from = some.isEmpty() ? all : some;
        return from.get(random.nextInt(from.size()));
    }
}
