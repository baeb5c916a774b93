package dev.backstep.recorder.chaos;

import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;

/**
 * Where one run may switch threads. It follows from the seed and the steering alone, never from which thread ran when,
 * so a rerun that takes its threads from the journal pauses at the same places.
 */
final class Plan {
    /** A target is sampled about this often in a run, however often it is hit. */
    private static final int SAMPLES_PER_TARGET = 24;

    private static final int MAX_SAMPLES = 600;
    /** By kind of target, its weight as a change point. */
    private static final int[] WEIGHTS = {40, 10, 1};
    /** By kind of target, the share of them at which a run holds threads. Each run takes one row. */
    private static final double[][] SHARES = {
        {1, 0, 0}, {1, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0.5, 0.5, 0}, {0, 1, 0}, {0.5, 0.5, 0.1}
    };

    /** How a run uses its switches. */
    enum Style {
        /** Threads run by priority, and at a few points the running one drops to the lowest (PCT). */
        CHANGE_POINTS,
        /** At many of the targets, threads wait at a {@link Gate}. */
        GATED,
        /** The running thread draws a new priority after short slices of random length, which need no targets. */
        SLICES
    }

    final Style style;

    private final Steering steering;
    private final SplittableRandom random;
    private final Set<Long> changingCalls = new HashSet<>();
    /** For each target, the hits at which to pause. */
    private final List<TreeSet<Long>> pauses = new ArrayList<>();
    /** For each target, the hit at which its countdown reaches zero. */
    private final long[] armedFor;

    Plan(long seed, Steering steering) {
        this.steering = steering;
        random = new SplittableRandom(seed);
        armedFor = new long[steering.targets().size()];
        steering.targets().forEach(unused -> pauses.add(new TreeSet<>()));
        int draw = random.nextInt(20);
        if (steering.targets().isEmpty()) {
            style = draw < 6 && steering.calls() > 0 ? Style.CHANGE_POINTS : Style.SLICES;
        } else {
            style = draw < 6 ? Style.CHANGE_POINTS : draw < 18 ? Style.GATED : Style.SLICES;
        }
        if (style == Style.CHANGE_POINTS) {
            chooseChangePoints();
        } else if (style == Style.GATED) {
            chooseSamples();
        }
    }

    /** Whether the running thread drops to the lowest priority after this call, counted from 1. */
    boolean changesAtCall(long call) {
        return changingCalls.contains(call);
    }

    void arm(IntBuffer countdowns) {
        for (int target = 0; target < armedFor.length; target++) {
            arm(countdowns, target, 0);
        }
    }

    /** A target's countdown has reached zero. The instruction has yet to run, and counts once more as it does. */
    void rearm(IntBuffer countdowns, int target) {
        pauses.get(target).remove(armedFor[target]);
        arm(countdowns, target, armedFor[target] - 1);
    }

    /** How often a target has been hit. */
    long hits(IntBuffer countdowns, int target) {
        return armedFor[target] - Integer.toUnsignedLong(countdowns.get(target));
    }

    private void arm(IntBuffer countdowns, int target, long hitsSoFar) {
        TreeSet<Long> left = pauses.get(target);
        armedFor[target] = left.isEmpty() ? hitsSoFar + 0xffff_ffffL : left.first();
        countdowns.put(target, (int) (armedFor[target] - hitsSoFar));
    }

    private void chooseChangePoints() {
        int totalWeight = steering.targets().stream().mapToInt(Plan::weight).sum();
        for (int points = 1 + random.nextInt(2) + random.nextInt(3) / 2 * random.nextInt(4); points > 0; points--) {
            if (totalWeight == 0 || random.nextInt(5) == 0) {
                changingCalls.add(occurrence(steering.calls()));
                continue;
            }
            int target = 0;
            for (int draw = random.nextInt(totalWeight);
                    draw >= weight(steering.targets().get(target));
                    target++) {
                draw -= weight(steering.targets().get(target));
            }
            pauses.get(target).add(occurrence(steering.targets().get(target).hits()));
        }
    }

    private void chooseSamples() {
        double[] shares = SHARES[random.nextInt(SHARES.length)];
        double wanted = 0;
        for (Steering.Target target : steering.targets()) {
            wanted += shares[target.kind().ordinal()] * Math.min(target.hits() + 1, SAMPLES_PER_TARGET);
        }
        double thinning = Math.min(1, MAX_SAMPLES / wanted);
        for (int i = 0; i < armedFor.length; i++) {
            Steering.Target target = steering.targets().get(i);
            if (random.nextDouble() < thinning * shares[target.kind().ordinal()]) {
                for (long sample = 1; sample <= SAMPLES_PER_TARGET; sample++) {
                    pauses.get(i).add(target.hits() <= SAMPLES_PER_TARGET ? sample : occurrence(target.hits()));
                }
            }
        }
    }

    /** One of so many hits, from 1. Races gather where things start and end, so those get half of the draws. */
    private long occurrence(long hits) {
        long count = Math.max(1, hits);
        long nearEdge = Math.min(count, (long) Math.pow(count + 1.0, random.nextDouble()));
        return switch (random.nextInt(4)) {
            case 0 -> nearEdge;
            case 1 -> count + 1 - nearEdge;
            default -> 1 + random.nextLong(count);
        };
    }

    private static int weight(Steering.Target target) {
        return WEIGHTS[target.kind().ordinal()];
    }
}
