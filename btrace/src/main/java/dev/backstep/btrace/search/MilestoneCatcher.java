package dev.backstep.btrace.search;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Ordered;
import dev.backstep.btrace.timeline.Milestone;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Matches a {@link StopCondition.Catch} of events that the timeline holds. */
final class MilestoneCatcher implements Matcher {
    private final History history;
    private final StopCondition.Catch condition;
    private final boolean forward;
    private final List<Milestone> milestones;
    /** How far before its event a stop lies. */
    private final int lead;

    MilestoneCatcher(History history, StopCondition.Catch condition, boolean forward) {
        this.history = history;
        this.condition = condition;
        this.forward = forward;
        milestones = history.timeline().milestones(condition.kind());
        lead = !forward && condition.kind() == Happening.Kind.CODE_MAPPED ? 1 : 0;
    }

    @Override
    public @Nullable Match next(int segment, long from, long limit) {
        int index = forward ? countUpTo(from) : countUpTo(from - 1 + lead) - 1;
        if (index < 0 || index >= milestones.size()) {
            return null;
        }
        long at = milestones.get(index).position();
        boolean reached = forward
                ? at <= Math.min(limit, history.journal().summary(segment).end())
                : at - lead
                        >= Math.max(limit, history.journal().summary(segment).start());
        if (!reached) {
            return null;
        }
        List<Hit> hits = new ArrayList<>();
        for (Milestone milestone : milestones.subList(countUpTo(at - 1), countUpTo(at))) {
            int thread = milestone.thread() != 0 ? milestone.thread() : causer(milestone, at - lead);
            hits.add(new Hit(condition, thread, new Happening(milestone.kind(), thread, milestone.value()), false));
        }
        return new Match(at - lead, hits);
    }

    private int countUpTo(long position) {
        return Ordered.countUpTo(milestones, Milestone::position, position);
    }

    /** The thread that ran last if it is of the right process, else any of that process at the stop. */
    private int causer(Milestone milestone, long stop) {
        Timeline timeline = history.timeline();
        int last = history.runningThread(Math.max(history.journal().start(), milestone.position() - 1));
        return timeline.processOf(last) == milestone.process()
                ? last
                : timeline.process(milestone.process()).threads().stream()
                        .filter(thread -> timeline.thread(thread).isListedAt(stop))
                        .findFirst()
                        .orElse(last);
    }
}
