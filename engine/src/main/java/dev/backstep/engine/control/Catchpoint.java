package dev.backstep.engine.control;

import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.StopCondition;
import java.util.List;
import java.util.Set;

/** Stops at events of some kinds: system calls, signals, forks or execs. */
public final class Catchpoint extends Breakpoint {
    private final List<Happening.Kind> kinds;
    private final Set<Long> values;

    Catchpoint(Debugger debugger, List<Happening.Kind> kinds, Set<Long> values) {
        super(debugger);
        this.kinds = List.copyOf(kinds);
        this.values = Set.copyOf(values);
    }

    public Happening.Kind kind() {
        return kinds.get(0);
    }

    /** The numbers of the calls or signals that it catches; none means all. */
    public List<Long> values() {
        return values.stream().sorted().toList();
    }

    @Override
    void arm(Traps traps) {
        for (Happening.Kind kind : kinds) {
            traps.on(new StopCondition.Catch(kind), (hit, reasons) -> {
                Happening happening = hit.happening();
                if (happening != null && (values.isEmpty() || values.contains(happening.value()))) {
                    trigger(hit.thread(), new Reason.Caught(this, happening), reasons);
                }
            });
        }
    }
}
