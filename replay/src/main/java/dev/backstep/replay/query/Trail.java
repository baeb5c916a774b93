package dev.backstep.replay.query;

import dev.backstep.arch.Architecture;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Masks;
import dev.backstep.replay.memory.Backing;
import dev.backstep.replay.memory.Touch;
import dev.backstep.replay.query.Dataflow.Sources;
import dev.backstep.replay.query.Origin.Ending;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Follows some bytes backwards, an instruction at a time, for as long as each has a single input. */
final class Trail {
    private static final int MAX_HOPS = 5_000;

    private final Inquiry inquiry;
    private final Replay replay;
    private final Architecture architecture;
    private final LastWrites memory;
    private final RegisterWrites registers;
    private final Hops hops;
    private Ending ending = Ending.GAVE_UP;
    private String conclusion =
            "The trail goes on beyond " + MAX_HOPS + " instructions; go to its last step and ask again.";

    Trail(Inquiry inquiry) {
        this.inquiry = inquiry;
        replay = inquiry.replay();
        architecture = inquiry.history().architecture();
        memory = new LastWrites(inquiry);
        registers = new RegisterWrites(inquiry);
        hops = new Hops(inquiry);
    }

    Origin follow(Spot start) {
        try {
            Spot spot = start;
            for (int i = 0; spot != null && i < MAX_HOPS; i++) {
                spot = spot.isRegister() ? throughRegister(spot) : throughMemory(spot);
            }
        } catch (CancellationException e) {
            end(Ending.GAVE_UP, "The search was stopped before the trail ended.");
        }
        return new Origin(hops.steps(), ending, conclusion);
    }

    private @Nullable Spot throughRegister(Spot spot) {
        RegisterWrites.Found found = registers.before(spot);
        return switch (found.by()) {
            case INSTRUCTION -> {
                Dataflow flow = Dataflow.of(replay, found.position());
                yield through(flow, spot, flow.ofRegister(spot), "");
            }
            case SYSCALL -> {
                String call = Syscalls.latest(inquiry, found.thread(), found.position());
                hops.addEvent(found.thread(), found.position(), "returned by " + call);
                yield end(Ending.KERNEL, "The value is the result of the system call " + call + ".");
            }
            case KERNEL -> {
                if (isFoundState(found.position())) {
                    yield beforeHistory(spot);
                }
                hops.addEvent(found.thread(), found.position(), hops.name(spot) + " set by the kernel");
                yield end(Ending.KERNEL, "The kernel set the register, for a new thread or program or for a signal.");
            }
            case UNKNOWN -> beforeHistory(spot);
        };
    }

    private @Nullable Spot throughMemory(Spot spot) {
        LastWrites.Found found =
                memory.before(spot.space(), spot.address(), spot.length(), spot.mask(), spot.position());
        Touch write = found.touch();
        if (write == null) {
            return neverWritten(spot, found.backing());
        }
        int mask = write.maskAt(found.address()) & spot.mask();
        if ((Masks.differing(write.valueAt(found.address()), spot.value()) & mask & write.knownAt(found.address()))
                != 0) {
            return unrecorded(spot, write.position());
        }
        int thread = write.thread() != 0 ? write.thread() : inquiry.history().runningThread(write.position() - 1);
        Spot written = Spot.inMemory(thread, write.position(), write.space(), found.address(), mask, spot.value());
        String part = mask == spot.mask()
                ? ""
                : " (" + Integer.bitCount(mask) + " of the " + Integer.bitCount(spot.mask()) + " bytes)";
        TimedEvent event = write.event();
        if (event != null && isFoundState(write.position()) && !isByDebugger(event)) {
            return beforeHistory(spot);
        }
        if (event != null
                && spot.value() == 0
                && write.position() == found.backing().born()) {
            return end(
                    Ending.FIRST_CONTENTS,
                    "Nothing wrote " + hops.name(spot) + ": it holds zero, as it has since position " + write.position()
                            + ".");
        }
        if (event != null) {
            String cause = Causes.of(inquiry, event);
            hops.addEvent(thread, write.position(), hops.name(written) + " written" + part + " by " + cause);
            return end(Ending.KERNEL, "The value was written by " + cause + ".");
        }
        Dataflow flow = Dataflow.of(replay, write.position() - 1);
        return through(flow, written, flow.ofMemory(written), part);
    }

    private @Nullable Spot through(Dataflow flow, Spot result, Sources sources, String part) {
        List<Spot> inputs = sources.inputs();
        Spot only = inputs.size() == 1 ? inputs.get(0) : null;
        hops.add(flow, result, only, sources.moved(), part);
        if (only != null
                && only.isRegister()
                && only.word() == architecture.registers().spWord()) {
            hops.dropFramePointerSetUp();
            return end(Ending.INSTRUCTION, "The value is an address on the stack.");
        }
        if (only != null) {
            return only;
        }
        String text = architecture
                .disassembler()
                .decode(flow.recipe.code(), flow.pc)
                .text()
                .replaceAll("\\s+", " ");
        if (!inputs.isEmpty()) {
            return end(
                    Ending.SEVERAL_INPUTS,
                    "The value was computed at position " + flow.position + " by `" + text + "` from "
                            + hops.list(inputs) + ".");
        }
        return end(
                Ending.INSTRUCTION,
                (sources.opaque() ? "The value is the result of `" : "The value is a constant, from `") + text + "`.");
    }

    private @Nullable Spot neverWritten(Spot spot, Backing backing) {
        if (isFoundState(backing.born()) && !backing.isConstant()) {
            return beforeHistory(spot);
        }
        for (int i = 0; i < spot.length(); i++) {
            Byte first = backing.firstContents(i);
            if (first == null && inquiry.journal().start() > 0) {
                return beforeHistory(spot);
            }
            if (first == null || ((spot.mask() >>> i & 1) != 0 && first != (byte) (spot.value() >>> (8 * i)))) {
                return unrecorded(spot, backing.born());
            }
        }
        Event.Mapped mapping = backing.mapping();
        String source = mapping.object() == Event.Mapped.ANONYMOUS
                        || mapping.name().isEmpty()
                ? "zero, as it has since position " + backing.born()
                : "its first contents, from " + mapping.name() + " at offset 0x" + Long.toHexString(backing.offset());
        return end(Ending.FIRST_CONTENTS, "Nothing wrote " + hops.name(spot) + ": it holds " + source + ".");
    }

    /** Lists the last call since a position that may have written unseen. */
    private @Nullable Spot unrecorded(Spot spot, long since) {
        TimedEvent suspect = null;
        for (TimedEvent timed : inquiry.journal().stateEvents()) {
            if (timed.event() instanceof Event.UnknownWrites unknown
                    && unknown.space() == spot.space()
                    && timed.position() >= Math.max(since, inquiry.journal().start())
                    && timed.position() <= spot.position()) {
                suspect = timed;
            }
        }
        if (suspect != null && suspect.event() instanceof Event.UnknownWrites unknown) {
            hops.addEvent(unknown.thread(), suspect.position(), "may have written it unseen: " + unknown.cause());
        }
        return end(
                Ending.UNRECORDED_WRITE,
                "The value came to " + hops.name(spot) + " by a write that was not recorded, between positions " + since
                        + " and " + spot.position() + ".");
    }

    /** A recording that joins a running program states what it finds as if the kernel had just put it there. */
    private boolean isFoundState(long position) {
        return position == 0 && inquiry.journal().header().beganMidway();
    }

    private static boolean isByDebugger(TimedEvent timed) {
        return timed.event() instanceof Event.MemoryWritten written && written.writer() == Event.Writer.DEBUGGER;
    }

    private @Nullable Spot beforeHistory(Spot spot) {
        return end(
                Ending.BEFORE_HISTORY,
                "The value was in " + hops.name(spot) + " before the kept history, which starts at position "
                        + inquiry.journal().start() + ".");
    }

    private @Nullable Spot end(Ending how, String why) {
        ending = how;
        conclusion = why;
        return null;
    }
}
