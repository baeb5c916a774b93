package dev.backstep.engine.control;

import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.frames.FrameId;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.values.Context;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What breakpoints on code, watchpoints and catchpoints share: a number, a condition, counts and switches. */
public abstract sealed class Breakpoint permits CodeBreakpoint, Watchpoint, Catchpoint {
    static final IntPredicate ALWAYS = thread -> true;

    final Debugger debugger;
    private int number;
    private boolean enabled = true;
    private boolean temporary;
    private int thread = StopCondition.ANY;
    private long hits;
    private long ignoreCount;
    private @Nullable String condition;
    private IntPredicate test = ALWAYS;
    private @Nullable Function<Context, String> log;

    Breakpoint(Debugger debugger) {
        this.debugger = debugger;
    }

    public int number() {
        return number;
    }

    /** Where it is bound at the current position. Only breakpoints on code have sites. */
    public List<Site> sites() {
        return List.of();
    }

    public boolean isEnabled() {
        return enabled;
    }

    public void setEnabled(boolean enabled) {
        this.enabled = enabled;
    }

    public boolean isTemporary() {
        return temporary;
    }

    public void setTemporary(boolean temporary) {
        this.temporary = temporary;
    }

    /** The only thread that it stops, or {@link StopCondition#ANY}. */
    public int thread() {
        return thread;
    }

    public void setThread(int thread) {
        this.thread = thread;
    }

    /** How often it was reached with its condition true, in either direction. */
    public long hits() {
        return hits;
    }

    public long ignoreCount() {
        return ignoreCount;
    }

    public void setIgnoreCount(long count) {
        ignoreCount = Math.max(0, count);
    }

    public @Nullable String condition() {
        return condition;
    }

    /** Throws, and changes nothing, if the condition is malformed or names something unknown. */
    public void setCondition(@Nullable String text) {
        test = text == null ? ALWAYS : compile(text);
        condition = text;
    }

    public boolean isLog() {
        return log != null;
    }

    /** Makes it a log point, which reports its message and never stops. */
    public void setLog(Function<Context, String> message) {
        log = message;
    }

    void setNumber(int number) {
        this.number = number;
    }

    /**
     * Checks a new condition, and returns its test for a thread that hits. Its names keep the meaning that they have in
     * the selected frame.
     */
    IntPredicate compile(String text) {
        Context here = debugger.context();
        Expression condition =
                Expression.parse(text, here, debugger.workspace()).pinned(here);
        condition.checkNames();
        if (condition.innermostScope(here).isEmpty()) {
            return byThread -> condition.isTrue(debugger.glance(byThread, 0));
        }
        int owner = here.thread();
        FrameId scope = here.frame().id();
        return byThread -> condition.isTrue(debugger.find(owner, scope)
                .map(frame -> Context.of(debugger.target(), owner, frame))
                .orElseThrow(() -> new ControlException("The frame whose variables it uses does not exist here.")));
    }

    abstract void arm(Traps traps);

    /** Applies thread, condition, ignore count and log to a hit, and adds the reason if it is to stop. */
    final void trigger(int byThread, Reason reason, List<Reason> reasons) {
        trigger(byThread, 0, test, () -> reason, reasons);
    }

    /** Likewise, for a place that lies outside the innermost {@code inlinedCalls} at its address. */
    final void trigger(
            int byThread, int inlinedCalls, IntPredicate holds, Supplier<Reason> reason, List<Reason> reasons) {
        if (thread != StopCondition.ANY && thread != byThread) {
            return;
        }
        try {
            if (!holds.test(byThread)) {
                return;
            }
        } catch (RuntimeException e) {
            hits++;
            reasons.add(new Reason.ConditionFailed(this, messageOf(e)));
            reasons.add(reason.get());
            return;
        }
        hits++;
        if (ignoreCount > 0) {
            ignoreCount--;
        } else if (log == null) {
            reasons.add(reason.get());
        } else {
            try {
                debugger.log(log.apply(debugger.glance(byThread, inlinedCalls)));
            } catch (RuntimeException e) {
                debugger.log("<error: " + messageOf(e) + ">\n");
            }
        }
    }

    private static String messageOf(RuntimeException e) {
        return e.getMessage() == null ? e.toString() : e.getMessage();
    }
}
