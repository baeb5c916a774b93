package dev.backstep.replay.query;

import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.MemoryRange;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import dev.backstep.journal.Journal;
import dev.backstep.replay.Replay;
import dev.backstep.replay.index.Sieve;
import dev.backstep.replay.memory.Touch;
import dev.backstep.replay.memory.Touches;
import dev.backstep.replay.memory.Watched;
import dev.backstep.replay.search.FrameEnd;
import dev.backstep.replay.search.FrameStart;
import dev.backstep.replay.search.Segments;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;

/** Lists every change to the memory that holds a value. For a local variable, those made while its frame lives. */
public final class Writes {
    /**
     * A change. Its site is the instruction that makes it, or the system call that does.
     *
     * @param cause empty for an instruction's own write
     */
    public record Write(Site site, String before, String after, String cause) {}

    private final Inquiry inquiry;
    private final Replay replay;
    private final Journal journal;
    private final Workspace workspace;
    private final Value value;
    private final MemoryRange range;
    private final int space;
    private final Touches touches;
    /** The changes listed take effect after the first of these positions, and not after the last. */
    private long first;

    private long last;
    private long latest;
    private long count;

    /** The value must have been found where the inquiry began, and {@code isLocal} if through a frame's variables. */
    public Writes(Inquiry inquiry, Workspace workspace, Value value, boolean isLocal) {
        this.inquiry = inquiry;
        this.workspace = workspace;
        this.value = value;
        replay = inquiry.replay();
        journal = inquiry.journal();
        range = value.memory()
                .orElseThrow(() -> new QueryException(
                        "The value does not lie in memory, so its writes cannot be listed. Try \"origin\"."));
        if (range.length() > Value.MAX_BYTES) {
            throw new QueryException("The value has more than " + Value.MAX_BYTES + " bytes. Name a part of it.");
        }
        space = replay.space(value.context().thread(), inquiry.home());
        touches =
                replay.memory().watch(List.of(new Watched.Range(space, range.address(), range.length(), false, true)));
        first = journal.start();
        last = journal.end();
        if (isLocal) {
            keepToFrame(value.context().frame());
        }
    }

    private void keepToFrame(Frame frame) {
        long home = inquiry.home();
        long cfa = frame.canonicalFrameAddress().orElse(0);
        long sp = replay.history().architecture().registers().sp().value(replay.registers(frame.thread(), home));
        // A leaf function may keep its variables a little below the stack pointer.
        long redZone = 512;
        if (cfa != 0 && Long.compareUnsigned(range.address() - (sp - redZone), cfa - (sp - redZone)) < 0) {
            StopCondition.LeavesFrame own =
                    new StopCondition.LeavesFrame(frame.thread(), frame.activationsInside(), cfa);
            long called = Segments.firstMatch(
                    journal,
                    new FrameStart(replay, own, home),
                    home,
                    Long.MIN_VALUE,
                    Direction.BACKWARD,
                    inquiry::reach);
            long left = Segments.firstMatch(
                    journal, new FrameEnd(replay, own, home), home, Long.MAX_VALUE, Direction.FORWARD, inquiry::reach);
            first = called < 0 ? first : called + 1;
            last = left < 0 ? last : left;
        }
    }

    /** Hands over the changes in order. */
    public void list(Consumer<Write> out) {
        Sieve sieve = new Sieve(replay.index(), journal, touches.watched()::mayBeIn);
        // The accesses at the position where two segments meet may lie in both.
        List<Touch> pending = new ArrayList<>();
        Segments.visit(journal, first, Direction.FORWARD, sieve::mayHold, inquiry::reach, segment -> {
            for (long at = first; ; ) {
                List<Touch> found = touches.next(segment, at, Direction.FORWARD);
                if (found.isEmpty() || found.get(0).position() > last) {
                    return journal.summary(segment).end() <= last;
                }
                inquiry.check();
                at = found.get(0).position();
                if (!pending.isEmpty() && pending.get(0).position() != at) {
                    report(pending, out);
                    pending.clear();
                }
                pending.addAll(found);
                if (at < journal.summary(segment).end()) {
                    report(pending, out);
                    pending.clear();
                }
            }
        });
        report(pending, out);
        if (count == 0) {
            throw new NothingFound("The value never changed" + inquiry.scope() + ".");
        }
    }

    private void report(List<Touch> found, Consumer<Write> out) {
        Touch cause = null;
        for (Touch touch : found) {
            if (touch.kind() == Touch.Kind.WRITE
                    || replay.memory()
                            .showsUnseenWrite(
                                    touch, touches.watched().part(touch).window(), found)) {
                cause = touch;
            }
        }
        if (cause == null) {
            return;
        }
        long position = cause.position();
        Watched.Part part = touches.watched().part(cause);
        int readIn = part.shift() == 0 && part.window().length() == range.length() ? cause.space() : space;
        int thread = cause.thread() != 0 ? cause.thread() : replay.history().runningThread(position - 1);
        long previous = replay.history().previousInstruction(thread, position);
        // A blocked call's write is listed where it is complete, with what the bytes held when the call was made.
        long earlier = previous >= latest && previous >= first ? previous : position - 1;
        Site site = inquiry.site(thread, previous >= 0 ? previous : position).at(position - 1);
        latest = position;
        Bytes before = read(readIn, earlier);
        Bytes after = read(readIn, position);
        if (cause.event() != null && found.stream().anyMatch(Writes::isStore)) {
            // The debugger or the kernel may overwrite a store before the next instruction runs.
            Bytes stored = afterStores(before, found);
            if (differ(before, stored)) {
                count++;
                out.accept(new Write(site, show(before, thread, earlier), show(stored, thread, position), ""));
            }
            before = stored;
        }
        if (cause.kind() != Touch.Kind.WRITE || differ(before, after)) {
            count++;
            String why = cause.kind() != Touch.Kind.WRITE
                    ? "a write that was not recorded, first seen here"
                    : cause.event() == null ? "" : Causes.of(inquiry, cause.event());
            out.accept(new Write(site, show(before, thread, earlier), show(after, thread, position), why));
        }
    }

    private static boolean isStore(Touch touch) {
        return touch.kind() == Touch.Kind.WRITE && touch.event() == null;
    }

    private boolean differ(Bytes one, Bytes other) {
        return !value.withBytes(one).sameContents(value.withBytes(other));
    }

    /** What some bytes become by those of the accesses that are an instruction's own writes. */
    private Bytes afterStores(Bytes before, List<Touch> found) {
        byte[] data = before.data().clone();
        BitSet missing = (BitSet) before.missing().clone();
        for (Touch touch : found) {
            if (!isStore(touch)) {
                continue;
            }
            long start = range.address() - touches.watched().part(touch).shift();
            for (int i = 0; i < data.length; i++) {
                if ((touch.maskAt(start + i) & 1) != 0) {
                    data[i] = (byte) touch.valueAt(start + i);
                    missing.set(i, (touch.knownAt(start + i) & 1) == 0);
                }
            }
        }
        return new Bytes(data, missing);
    }

    private Bytes read(int in, long position) {
        try {
            return replay.memory().read(in, range.address(), (int) range.length(), position);
        } catch (UnmappedException e) {
            return Bytes.unavailable((int) range.length());
        }
    }

    /** Pointers to text are followed as things stood then. */
    private String show(Bytes bytes, int thread, long position) {
        long started = replay.history().timeline().thread(thread).started();
        Context then = inquiry.context(thread, Math.max(position, started));
        return new ValuePrinter(then, workspace.options().withPretty(false))
                .printNested(value.withBytes(bytes).in(then));
    }
}
