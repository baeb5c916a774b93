package dev.backstep.recorder.live;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.journal.Event;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.step.StepObserver;
import dev.backstep.recorder.translate.Scrutiny;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

/** The conditions of one move of a live program, and those of them that the current turn has met. */
final class Conditions implements StepObserver {
    private static final int RT_SIGRETURN = 15;

    private final List<StopCondition> all;
    private final LiveState state;
    private final Set<Hit> hits = new LinkedHashSet<>();
    private final List<StopCondition.Watch> touched = new ArrayList<>();
    private final Map<Integer, Long> steps = new HashMap<>();
    private final List<FrameFollower> frames = new ArrayList<>();

    Conditions(List<StopCondition> conditions, LiveState state) {
        this.all = new ArrayList<>(conditions);
        this.state = state;
        for (StopCondition.LeavesFrame frame : of(StopCondition.LeavesFrame.class)) {
            if (state.has(frame.thread())) {
                frames.add(new FrameFollower(frame, state));
            }
        }
    }

    Set<Long> breakpointAddresses() {
        Set<Long> addresses = new HashSet<>();
        of(StopCondition.Breakpoint.class).forEach(breakpoint -> addresses.add(breakpoint.address()));
        return addresses;
    }

    Scrutiny scrutiny() {
        List<StopCondition.Watch> watches = of(StopCondition.Watch.class);
        return new Scrutiny(
                true,
                watches.stream()
                        .map(watch -> new Scrutiny.Range(watch.address(), watch.length()))
                        .toList(),
                watches.stream().anyMatch(StopCondition.Watch::reads));
    }

    <T extends StopCondition> List<T> of(Class<T> kind) {
        return all.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    /** The stack pointer from which on a thread has left the frame that it is to leave, or all ones. */
    long frameBound(int thread) {
        long bound = -1;
        for (FrameFollower frame : frames) {
            if (frame.thread.number == thread && Long.compareUnsigned(frame.condition.cfa(), bound) < 0) {
                bound = frame.condition.cfa();
            }
        }
        return bound;
    }

    /** Whether each of the thread's instructions counts. */
    boolean countsSteps(int thread) {
        return frames.stream().anyMatch(frame -> frame.thread.number == thread && frame.needsEveryStep())
                || all.stream()
                        .anyMatch(condition -> condition instanceof StopCondition.AtPosition
                                || (condition instanceof StopCondition.Instructions count && count.thread() == thread));
    }

    long stepsOf(int thread) {
        return steps.getOrDefault(thread, 0L);
    }

    @Override
    public void accessed(long address, long length, boolean writes) {
        for (StopCondition condition : all) {
            if (condition instanceof StopCondition.Watch watch
                    && (writes ? watch.writes() : watch.reads())
                    && address < watch.address() + watch.length()
                    && watch.address() < address + length) {
                touched.add(watch);
            }
        }
    }

    @Override
    public boolean stepped(GuestThread thread, Form form) {
        noteTouches(thread);
        steps.merge(thread.number, 1L, Long::sum);
        Flow flow = form.recipe().flow();
        for (StopCondition condition : all) {
            if (condition instanceof StopCondition.LeavesRange range
                    && range.thread() == thread.number
                    && (flow.isCall() || flow == Flow.RETURN)) {
                hits.add(Hit.of(condition, thread.number));
            }
        }
        checkFrames(thread, frame -> frame.leavesBy(form.recipe()));
        return !hits.isEmpty();
    }

    void hear(Event event) {
        if (event instanceof Event.MemoryWritten write
                && write.writer() != Event.Writer.DEBUGGER
                && state.has(write.thread())) {
            accessed(write.address(), write.bytes().length, true);
            noteTouches(state.thread(write.thread()));
        } else if (event instanceof Event.Signal signal && signal.outcome() == Event.Outcome.HANDLED) {
            framesOf(signal.thread())
                    .forEach(frame -> frame.signalled(Objects.requireNonNull(state.latestDelivery(signal.thread()))));
        } else if (event instanceof Event.SyscallEntered call && call.number() == RT_SIGRETURN) {
            framesOf(call.thread()).forEach(FrameFollower::entersSigreturn);
        }
    }

    /** Tests the conditions on where a thread has come to. */
    void arrived(GuestThread thread, long position, boolean byCall) {
        long pc = thread.pc();
        boolean hasRun = stepsOf(thread.number) > 0;
        for (StopCondition condition : all) {
            boolean met = condition instanceof StopCondition.AtPosition goal && position >= goal.position();
            if (condition instanceof StopCondition.Breakpoint breakpoint) {
                met = breakpoint.address() == pc
                        && thread.state == GuestThread.State.READY
                        && matches(breakpoint.thread(), thread.number)
                        && matches(breakpoint.process(), thread.process());
            } else if (condition instanceof StopCondition.Instructions count && count.thread() == thread.number) {
                met = stepsOf(thread.number) >= count.count();
            } else if (condition instanceof StopCondition.LeavesRange range && range.thread() == thread.number) {
                met = hasRun && (pc < range.start() || pc >= range.end());
            }
            if (met) {
                hits.add(Hit.of(condition, thread.number));
            }
        }
        if (byCall) {
            checkFrames(thread, FrameFollower::leavesByCall);
        }
    }

    void happened(Happening happening) {
        for (StopCondition condition : all) {
            if (condition instanceof StopCondition.Catch caught && caught.kind() == happening.kind()) {
                hits.add(new Hit(condition, happening.thread(), happening, false));
            } else if (condition instanceof StopCondition.Instructions count
                    && happening.kind() == Happening.Kind.THREAD_END
                    && count.thread() == happening.thread()) {
                hits.add(Hit.of(condition, happening.thread()));
            }
        }
    }

    /** The hits so far. If the move goes on, only breakpoints, watches and catches can be met again. */
    List<Hit> takeHits() {
        List<Hit> met = List.copyOf(hits);
        hits.clear();
        for (Hit hit : met) {
            if (!(hit.condition() instanceof StopCondition.Breakpoint
                    || hit.condition() instanceof StopCondition.Watch
                    || hit.condition() instanceof StopCondition.Catch)) {
                all.remove(hit.condition());
                frames.removeIf(frame -> frame.condition.equals(hit.condition()));
            }
        }
        return met;
    }

    private void noteTouches(GuestThread thread) {
        for (StopCondition.Watch watch : touched) {
            if (watch.process() == StopCondition.ANY || state.sharesMemory(watch.process(), thread)) {
                hits.add(Hit.of(watch, thread.number));
            }
        }
        touched.clear();
    }

    private void checkFrames(GuestThread thread, Predicate<FrameFollower> leaves) {
        for (FrameFollower frame : framesOf(thread.number)) {
            if (leaves.test(frame)) {
                hits.add(Hit.of(frame.condition, thread.number));
            }
        }
    }

    private List<FrameFollower> framesOf(int thread) {
        return frames.isEmpty()
                ? frames
                : frames.stream().filter(frame -> frame.thread.number == thread).toList();
    }

    private static boolean matches(int wanted, int number) {
        return wanted == StopCondition.ANY || wanted == number;
    }
}
