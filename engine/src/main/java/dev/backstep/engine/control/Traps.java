package dev.backstep.engine.control;

import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The stop conditions that the user's breakpoints come to at one position, and what to do when each is met. */
final class Traps {
    private final Debugger debugger;
    private final Map<StopCondition, List<Judge>> judges = new LinkedHashMap<>();
    private boolean stale;
    private @Nullable StopCondition latest;
    private List<Judge> ofLatest = List.of();

    /** Decides on a hit, and adds its reasons to stop, if any. Runs on the target's searching thread. */
    interface Judge {
        void judge(Hit hit, List<Reason> reasons);
    }

    Traps(Debugger debugger, List<Breakpoint> breakpoints) {
        this.debugger = debugger;
        breakpoints.forEach(breakpoint -> breakpoint.arm(this));
    }

    void on(StopCondition condition, Judge judge) {
        judges.computeIfAbsent(condition, c -> new ArrayList<>()).add(judge);
    }

    /** Has the traps laid afresh whenever a condition is met. */
    void expireOn(StopCondition condition) {
        on(condition, (hit, reasons) -> expire());
    }

    void expire() {
        stale = true;
    }

    boolean areStale() {
        return stale;
    }

    Set<StopCondition> conditions() {
        return judges.keySet();
    }

    @SuppressWarnings("ReferenceEquality") // Only a short cut past the look-up.
    void judge(Hit hit, List<Reason> reasons) {
        if (hit.condition() != latest) {
            latest = hit.condition();
            ofLatest = judges.getOrDefault(latest, List.of());
        }
        for (Judge judge : ofLatest) {
            judge.judge(hit, reasons);
        }
    }

    /** Judges a breakpoint that has just been bound to the very instruction that is next, which no move would test. */
    void judgeNewSites(Traps earlier, List<Reason> reasons) {
        int thread = debugger.target().runningThread();
        int process = debugger.processOf(thread);
        long pc = debugger.pcOf(thread);
        for (int only : new int[] {StopCondition.ANY, thread}) {
            StopCondition here = new StopCondition.Breakpoint(process, only, pc);
            if (!earlier.judges.containsKey(here)) {
                judge(Hit.of(here, thread), reasons);
            }
        }
    }
}
