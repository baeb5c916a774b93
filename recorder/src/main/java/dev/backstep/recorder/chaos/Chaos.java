package dev.backstep.recorder.chaos;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Event;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.Stage;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A schedule drawn from a seed. Threads have random priorities, and the highest that is ready runs; the {@link Plan}
 * says where priorities change. So a thread can be starved for as long as others have work, which is what most races
 * need, while one that spins or hogs the CPU drops to the lowest priority, so that every run makes progress.
 */
public class Chaos implements Schedule {
    private static final int ROOM_BYTES = 512 << 10;
    /** What a stop counts for against a thread's allowance. */
    private static final int TURN_BYTES = 16 << 10;
    /** Slices double in length after each this many, so that a long run is not all switches. */
    private static final int SLICES_PER_DOUBLING = 48;
    /** In all, how long ready threads are kept waiting for a sleeping one of higher priority. */
    private static final long STARVATION_NANOS = 100_000_000;

    private final Steering steering;
    private final Plan plan;
    private final SplittableRandom random;
    private final Gate gate;
    private final boolean holdsAtCalls;
    private final Map<GuestThread, Double> priorities = new HashMap<>();
    private final Set<GuestThread> sleepers = new HashSet<>();
    /** The states in which the running thread's chunks have filled. One that comes twice shows that it spins. */
    private final Set<Integer> states = new HashSet<>();

    private @Nullable Stage stage;
    private double lowest;
    private long allowanceBytes;
    private long usedBytes;
    private double sliceBytes;
    private int slices;
    private int stepsLeft;
    private long calls;
    private long starvationLeft;
    private long waitingSince;

    public Chaos(long seed, Steering steering) {
        this.steering = steering;
        plan = new Plan(seed, steering);
        random = new SplittableRandom(~seed);
        gate = new Gate(random);
        holdsAtCalls = random.nextInt(4) == 0;
        allowanceBytes = (long) logUniform(4e6, 4e9);
        sliceBytes = logUniform(16, 4096);
        starvationLeft = random.nextInt(3) == 0 ? STARVATION_NANOS : 0;
    }

    @Override
    public void begin(Stage given) {
        stage = given;
        given.tools().translations.countAt(steering.sites());
        plan.arm(countdowns());
        given.journal().event(new Event.Attachment(Steering.KEY, steering.encode()));
    }

    @Override
    public boolean isRepeatable() {
        return true;
    }

    @Override
    public boolean stopsAtEveryCall() {
        return true;
    }

    @Override
    public boolean isWaiting(Collection<GuestThread> ready) {
        long now = System.nanoTime();
        starvationLeft -= waitingSince == 0 ? 0 : now - waitingSince;
        sleepers.removeIf(thread -> thread.state != GuestThread.State.IN_KERNEL);
        double highest = priority(highest(ready));
        boolean waits = starvationLeft > 0 && sleepers.stream().anyMatch(thread -> priority(thread) > highest);
        waitingSince = waits ? now : 0;
        return waits;
    }

    @Override
    public Choice choose(Collection<GuestThread> ready, @Nullable Turn last) {
        GuestThread thread = highest(ready);
        if (gate.holds(thread)) {
            thread = gate.open(ready);
            priorities.put(thread, random.nextDouble());
        }
        if (last == null || last.thread() != thread) {
            usedBytes = 0;
            states.clear();
        }
        if (isAlone()) {
            return new Choice(thread, RoundRobin.USUAL_SLICE_BYTES);
        } else if (plan.style != Plan.Style.SLICES || ready.size() == 1) {
            return new Choice(thread, ROOM_BYTES);
        }
        return new Choice(
                thread, stepsLeft > 0 ? 0 : (long) Math.min(ROOM_BYTES, 4 + 2 * sliceBytes * random.nextDouble()));
    }

    @Override
    public void ended(Turn turn) {
        GuestThread thread = turn.thread();
        if (turn.ending() == Ending.COUNTDOWN) {
            plan.rearm(countdowns(), turn.detail());
        }
        if (isAlone()) {
            return;
        }
        usedBytes += turn.loggedBytes() + TURN_BYTES;
        switch (turn.ending()) {
            case COUNTDOWN -> changePriority(thread, steering.targets().get(turn.detail()));
            case SYSCALL, SLEEP -> called(turn);
            case YIELD -> demote(thread);
            case FULL -> filled(turn);
            case STEPPED -> {
                if (--stepsLeft <= 0) {
                    endSlice(thread);
                }
            }
            default -> {}
        }
        if (usedBytes > allowanceBytes) {
            allowanceBytes = Math.max(ROOM_BYTES, allowanceBytes / 4);
            demote(thread);
        }
    }

    /** The steering that this run had, with its counts as this run found them. Call it once the run is over. */
    Steering measured() {
        return new Steering(
                IntStream.range(0, steering.targets().size())
                        .mapToObj(i -> steering.targets().get(i).withHits(plan.hits(countdowns(), i)))
                        .toList(),
                Math.min(Integer.MAX_VALUE, calls));
    }

    private void called(Turn turn) {
        calls++;
        if (turn.ending() == Ending.SLEEP) {
            sleepers.add(turn.thread());
        }
        if (plan.style == Plan.Style.SLICES
                || (plan.style == Plan.Style.GATED && holdsAtCalls)
                || plan.changesAtCall(calls)) {
            changePriority(turn.thread(), null);
        }
    }

    private void filled(Turn turn) {
        GuestThread thread = turn.thread();
        if (plan.style == Plan.Style.SLICES && turn.loggedBytes() < ROOM_BYTES / 2) {
            // A chunk fills between blocks. A few single steps more can end the slice anywhere.
            stepsLeft = random.nextBoolean() ? 0 : random.nextInt(8);
            if (stepsLeft == 0) {
                endSlice(thread);
            }
        } else if (!states.add(Arrays.hashCode(Arrays.copyOf(thread.registers, X86Words.RIP + 1)))) {
            demote(thread);
        }
    }

    private void endSlice(GuestThread thread) {
        sliceBytes *= ++slices % SLICES_PER_DOUBLING == 0 ? 2 : 1;
        changePriority(thread, null);
    }

    private void changePriority(GuestThread thread, Steering.@Nullable Target target) {
        switch (plan.style) {
            case CHANGE_POINTS -> demote(thread);
            case GATED -> gate.hold(thread, target);
            case SLICES -> priorities.put(thread, random.nextDouble());
        }
    }

    private void demote(GuestThread thread) {
        priorities.put(thread, --lowest);
        usedBytes = 0;
        states.clear();
    }

    private GuestThread highest(Collection<GuestThread> ready) {
        GuestThread best = ready.iterator().next();
        for (GuestThread thread : ready) {
            best = priority(thread) > priority(best) ? thread : best;
        }
        return best;
    }

    /** Drawn ones lie between 0 and 1, and those of demoted threads from -1 down. Held threads come in between. */
    private double priority(GuestThread thread) {
        return gate.holds(thread) ? -0.5 : priorities.computeIfAbsent(thread, unused -> random.nextDouble());
    }

    private boolean isAlone() {
        return Objects.requireNonNull(stage).isAlone();
    }

    private IntBuffer countdowns() {
        return Objects.requireNonNull(stage).tools().buffers.countdowns();
    }

    private double logUniform(double least, double most) {
        return least * Math.pow(most / least, random.nextDouble());
    }
}
