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

    /**
     * A place at which to switch threads.
     *
     * @param likely whether it is in the program's own code, or atomic, and so worth more switches than the rest
     * @param hits how often a run comes by
     */
    public record Target(Site site, boolean likely, long hits) {}

    List<Site> sites() {
        return targets.stream().map(Target::site).toList();
    }

    /** The same for a program that has taken another's place. */
    public Steering moved(String from, String to) {
        return new Steering(
                targets.stream()
                        .map(target -> target.site().file().equals(from)
                                ? new Target(new Site(to, target.site().offset()), target.likely(), target.hits())
                                : target)
                        .toList(),
                calls);
    }

    byte[] encode() {
        ByteSink sink = new ByteSink().number(calls).number(targets.size());
        for (Target target : targets) {
            sink.text(target.site().file()).number(target.site().offset());
            sink.flag(target.likely()).number(target.hits());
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
            targets.add(new Target(site, source.flag(), source.upTo(Integer.MAX_VALUE)));
        }
        return new Steering(targets, calls);
    }
}
