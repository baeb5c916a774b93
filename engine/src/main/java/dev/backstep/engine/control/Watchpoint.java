package dev.backstep.engine.control;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.FrameId;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.MemoryRange;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Watches the value of an expression. All the memory that evaluating it reads is watched, so {@code p->next->x} follows
 * its pointers. A value that lies in a register is looked at after every instruction of its thread, which is slow.
 */
public final class Watchpoint extends Breakpoint {
    /** Which accesses stop. A write stops only if it changes the value. */
    public enum Access {
        WRITE,
        READ,
        ANY
    }

    private static final long MAX_BYTES = 256 << 20;

    private final String text;
    private final Access access;
    private final Function<Context, Value> source;
    private final int process;
    private final int owner;
    /** The frame whose variables it uses. */
    private final @Nullable FrameId scope;

    private Reading reading;
    /** False once the target has moved, or may have, without this watching. */
    private boolean current = true;

    /**
     * A snapshot of the value, if it can be read, and where it comes from.
     *
     * @param bulk all the bytes of a value that is too large for a snapshot
     */
    private record Reading(
            @Nullable Value value,
            @Nullable Bytes bulk,
            List<MemoryRange> inputs,
            Optional<MemoryRange> own,
            boolean polled) {
        static final Reading ABSENT = new Reading(null, null, List.of(), Optional.empty(), false);

        boolean hasSameValue(Reading other) {
            if (bulk != null || other.bulk != null) {
                return bulk != null && other.bulk != null && firstDifference(bulk, other.bulk) < 0;
            }
            return (value == null || other.value == null)
                    ? (value == null && other.value == null)
                    : value.sameContents(other.value);
        }

        boolean hasSameSources(Reading other) {
            return inputs.equals(other.inputs) && own.equals(other.own) && polled == other.polled;
        }
    }

    Watchpoint(Debugger debugger, String text, Access access, boolean byLocation) {
        super(debugger);
        Context here = debugger.context();
        Expression expression = Expression.parse(text, here, debugger.workspace());
        Value value = expression.evaluate(here);
        if (value.size() > MAX_BYTES) {
            throw new ControlException("Cannot watch " + value.size() + " bytes: the limit is 256 MiB a watchpoint.");
        }
        this.access = access;
        this.process = debugger.process();
        this.owner = debugger.thread();
        if (byLocation) {
            if (value.memory().isEmpty()) {
                throw new ControlException("Attempt to take address of value not located in memory.");
            }
            this.text = "-location " + text;
            this.scope = null;
            this.source = value::rereadIn;
        } else {
            Expression pinned = expression.pinned(here);
            this.text = text;
            this.scope =
                    expression.innermostScope(here).isPresent() ? here.frame().id() : null;
            this.source = pinned::evaluate;
        }
        this.reading = read();
        if (reading.inputs().isEmpty() && !reading.polled()) {
            throw new ControlException("Cannot watch constant value `" + text + "'.");
        }
        if (access != Access.WRITE && reading.inputs().isEmpty()) {
            throw new ControlException("Expression cannot be implemented with read/access watchpoint.");
        }
    }

    public String text() {
        return text;
    }

    public Access access() {
        return access;
    }

    @Override
    public void setEnabled(boolean enabled) {
        current &= isEnabled();
        super.setEnabled(enabled);
    }

    void forgetValue() {
        current = false;
    }

    /** Whether the target has jumped to a position where the watchpoint's frame does not exist. */
    boolean hasLostScope() {
        return scope != null && !current && frame(scope).isEmpty();
    }

    @Override
    void arm(Traps traps) {
        if (!current) {
            reading = read();
            current = true;
        }
        if (scope != null) {
            if (!debugger.hasThread(owner)) {
                return;
            }
            traps.on(Heights.leaving(debugger.unwind(owner), owner, scope.stackAddress()), (hit, reasons) -> {
                reasons.removeIf(reason -> reason instanceof Reason.WatchHit stale && stale.breakpoint() == this);
                reasons.add(new Reason.WatchEnded(this));
            });
        } else {
            // Its variables may come and go with a library, or with the process.
            for (Happening.Kind kind : List.of(Happening.Kind.CODE_MAPPED, Happening.Kind.PROCESS_END)) {
                traps.on(new StopCondition.Catch(kind), (hit, reasons) -> {
                    current = false;
                    traps.expire();
                });
            }
        }
        for (MemoryRange range : reading.inputs()) {
            boolean isValue = reading.own().map(range::equals).orElse(true);
            boolean reads = access != Access.WRITE && isValue;
            boolean writes = access != Access.READ || !isValue;
            traps.on(
                    new StopCondition.Watch(process, range.address(), range.length(), reads, writes),
                    (hit, reasons) -> judge(hit, reads, traps, reasons));
        }
        if (reading.polled()) {
            traps.on(new StopCondition.Instructions(owner, 1), (hit, reasons) -> {
                judge(hit, false, traps, reasons);
                traps.expire();
            });
        }
    }

    private void judge(Hit hit, boolean anyAccessStops, Traps traps, List<Reason> reasons) {
        Reading before = reading;
        reading = read();
        if (!reading.hasSameSources(before)) {
            traps.expire();
        }
        boolean changed = access != Access.READ && !reading.hasSameValue(before);
        boolean reported = reasons.stream()
                .anyMatch(reason -> reason.equals(new Reason.WatchEnded(this))
                        || (reason instanceof Reason.WatchHit earlier && earlier.breakpoint() == this));
        if ((changed || anyAccessStops || hit.unrecorded()) && !reported) {
            trigger(hit.thread(), describe(before, changed, hit.unrecorded()), reasons);
        }
    }

    /** Of a large value, only the first element that changed is reported. */
    private Reason describe(Reading before, boolean changed, boolean unrecorded) {
        Bytes old = before.bulk();
        Bytes now = reading.bulk();
        Value whole = reading.value();
        if (!changed || old == null || now == null || whole == null || old.data().length != now.data().length) {
            return new Reason.WatchHit(this, changed, before.value(), whole, OptionalLong.empty(), unrecorded);
        }
        Type element = whole.type();
        while (element.kind().isAlias() || element.kind() == Type.Kind.ARRAY) {
            element = element.target();
        }
        if (element.size() <= 0 || element.size() > Value.MAX_BYTES) {
            element = Types.basic(Type.Kind.UNSIGNED_CHAR, "unsigned char", 1);
        }
        int size = (int) element.size();
        int from = firstDifference(old, now) / size * size;
        return new Reason.WatchHit(
                this,
                true,
                Value.of(whole.context(), element, Contents.of(old).slice(from, size)),
                Value.of(whole.context(), element, Contents.of(now).slice(from, size)),
                OptionalLong.of(reading.own().orElseThrow().address() + from),
                unrecorded);
    }

    /** The first byte that has another value, or is known in one alone; -1 if there is none. */
    private static int firstDifference(Bytes old, Bytes now) {
        BitSet differing = (BitSet) old.missing().clone();
        differing.xor(now.missing());
        int changed = Arrays.mismatch(old.data(), now.data());
        return differing.isEmpty() || (changed >= 0 && changed < differing.nextSetBit(0))
                ? changed
                : differing.nextSetBit(0);
    }

    private Reading read() {
        Optional<Context> context = context();
        if (context.isEmpty()) {
            return Reading.ABSENT;
        }
        List<MemoryRange> inputs = new ArrayList<>();
        Value snapshot = null;
        Bytes bulk = null;
        Optional<MemoryRange> own = Optional.empty();
        boolean polled = false;
        try {
            Value value = source.apply(context.get().noting(inputs));
            own = value.memory();
            snapshot = value.snapshot();
            if (own.isPresent() && value.size() > Value.MAX_BYTES && value.size() <= MAX_BYTES) {
                bulk = debugger.target().read(process, own.get().address(), (int) value.size());
            }
            polled = value.register().isPresent() || (inputs.isEmpty() && (scope != null || text.contains("$")));
        } catch (ValueException | UnmappedException | DwarfException unreadable) {
            // It is watched as far as it could be evaluated: a null pointer may yet be set.
        }
        own.ifPresent(inputs::add);
        return new Reading(
                snapshot,
                bulk,
                inputs.stream().filter(r -> r.length() > 0).distinct().toList(),
                own,
                polled);
    }

    private Optional<Context> context() {
        if (scope != null) {
            return frame(scope).map(frame -> Context.of(debugger.target(), owner, frame));
        }
        List<Integer> threads = debugger.target().threads().stream()
                .filter(thread -> thread.process() == process)
                .map(ThreadInfo::number)
                .toList();
        return threads.isEmpty()
                ? Optional.empty()
                : Optional.of(debugger.topContext(threads.contains(owner) ? owner : threads.get(0)));
    }

    private Optional<Frame> frame(FrameId id) {
        return debugger.find(owner, id);
    }
}
