package dev.backstep.recorder.chaos;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.translate.Site;
import java.util.ArrayList;
import java.util.List;

/**
 * What earlier runs have shown of a program. Together with a seed, it decides a run's schedule.
 *
 * @param targets the instructions that touch memory which several threads use
 * @param calls how many system calls a run makes while it has several threads
 */
public record Steering(List<Target> targets, long calls) {
    public static final Steering NONE = new Steering(List.of(), 0);

    /** The key of its attachment in a journal. */
    static final String KEY = "steering";

    /** Where a target lies, from the most worth a switch to the least. Journals store the ordinals: only append. */
    public enum Kind {
        OWN_CODE,
        /** In a system library, where it takes or gives up a lock. */
        ATOMIC,
        LIBRARY
    }

    /**
     * A place at which to switch threads.
     *
     * @param variable equal for targets that were seen to touch the same word
     * @param hits how often a run comes by
     */
    public record Target(Site site, Kind kind, boolean writes, int variable, long hits) {
        Target withHits(long count) {
            return new Target(site, kind, writes, variable, Math.min(Integer.MAX_VALUE, count));
        }
    }

    List<Site> sites() {
        return targets.stream().map(Target::site).toList();
    }

    /** The same for a program that has taken another's place. */
    public Steering moved(String from, String to) {
        return new Steering(
                targets.stream()
                        .map(target -> target.site().file().equals(from)
                                ? new Target(
                                        new Site(to, target.site().offset()),
                                        target.kind(),
                                        target.writes(),
                                        target.variable(),
                                        target.hits())
                                : target)
                        .toList(),
                calls);
    }

    byte[] encode() {
        ByteSink sink = new ByteSink().number(calls).number(targets.size());
        for (Target target : targets) {
            sink.text(target.site().file()).number(target.site().offset());
            sink.number(target.kind().ordinal())
                    .flag(target.writes())
                    .signed(target.variable())
                    .number(target.hits());
        }
        return sink.toArray();
    }

    static Steering decode(byte[] bytes) {
        if (bytes.length == 0) {
            return NONE;
        }
        ByteSource source = new ByteSource(bytes, "the steering of the schedule");
        long calls = source.upTo(Integer.MAX_VALUE);
        List<Target> targets = new ArrayList<>();
        for (long left = source.upTo(LogBuffers.COUNTDOWNS); left > 0; left--) {
            Site site = new Site(source.text(), source.number());
            targets.add(new Target(
                    site,
                    source.choice(Kind.values()),
                    source.flag(),
                    source.signedInt(),
                    source.upTo(Integer.MAX_VALUE)));
        }
        return new Steering(targets, calls);
    }
}
