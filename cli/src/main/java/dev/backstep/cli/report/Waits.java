package dev.backstep.cli.report;

import dev.backstep.cli.report.Past.Call;
import dev.backstep.cli.report.Report.Step;
import dev.backstep.cli.report.Report.Wait;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Scalars;
import dev.backstep.engine.values.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Says what blocked threads wait for. The kind of a futex is told by the glibc function that waits on it, and its
 * holder by the thread id that glibc keeps beside it, at a place that its ABI fixes.
 */
final class Waits {
    private static final int FUTEX_COMMAND = 0x7f;

    /** FUTEX_WAIT, FUTEX_LOCK_PI, FUTEX_WAIT_BITSET, FUTEX_WAIT_REQUEUE_PI and FUTEX_LOCK_PI2. */
    private static final Set<Long> FUTEX_WAITS = Set.of(0L, 6L, 9L, 11L, 13L);

    private static final int MUTEX_OWNER_AT = 8;

    /** In a rwlock, readers sleep on the word at 8 and writers on it or the next. The lock is 8-aligned if 64-bit. */
    private static final int RWLOCK_FUTEX_AT = 8;

    private static final int RWLOCK_WRITER_AT = 24;

    /** How many of the innermost frames may be glibc's. */
    private static final int LIBRARY_FRAMES = 8;

    private record Primitive(String kind, String noun, String functions) {}

    /** A condition variable comes last, since it takes its mutex again from within its own function. */
    private static final List<Primitive> PRIMITIVES = List.of(
            new Primitive("mutex", "mutex", ".*(pthread_mutex_(cond_|timed|clock)?lock|mtx_(timed)?lock).*"),
            new Primitive("rwlock", "rwlock", ".*pthread_rwlock_.*lock.*"),
            new Primitive("semaphore", "semaphore", ".*sem_(timed|clock)?wait.*"),
            new Primitive("barrier", "barrier", ".*pthread_barrier_wait.*"),
            new Primitive("condition", "condition variable", ".*pthread_cond_(timed|clock)?wait.*"));

    private static final Primitive FUTEX = new Primitive("futex", "futex", "");

    private final Debugger debugger;
    private final Stacks stacks;
    private final Queries queries;
    private final Past past;
    private final Deadline deadline = new Deadline();
    private final Map<List<Long>, Optional<Step>> takings = new HashMap<>();

    Waits(Debugger debugger, Stacks stacks, Queries queries, Past past) {
        this.debugger = debugger;
        this.stacks = stacks;
        this.queries = queries;
        this.past = past;
    }

    /** By thread number. Moves the debugger. */
    Map<Integer, Wait> of(List<ThreadInfo> threads) {
        Map<Integer, Wait> waits = new TreeMap<>();
        for (ThreadInfo thread : threads) {
            past.blockedCall(thread.number())
                    .filter(call -> !queries.name(call).matches("exit(_group)?|t?g?kill"))
                    .ifPresent(call -> waits.put(thread.number(), describe(thread, call)));
        }
        return waits;
    }

    private Wait describe(ThreadInfo thread, Call call) {
        long[] arguments = call.entered().arguments();
        if (!queries.name(call).matches("futex(_time64)?") || !FUTEX_WAITS.contains(arguments[1] & FUTEX_COMMAND)) {
            return new Wait("syscall", "is in " + queries.text(call).replaceFirst("\\) = [^\"]*$", ")"), null, 0, null);
        }
        debugger.goTo(past.position(), thread.number());
        Context context = debugger.context();
        long futex = arguments[0];
        Primitive primitive = primitive(thread);
        Optional<ThreadInfo> joined = withId((int) arguments[2]).filter(other -> other.process() == thread.process());
        if (primitive.equals(FUTEX) && joined.isPresent()) {
            return new Wait(
                    "join",
                    "waits for thread " + joined.get().number() + " to end",
                    null,
                    joined.get().number(),
                    null);
        }
        boolean rwlock = primitive.kind().equals("rwlock");
        long address = rwlock ? (futex & -Long.BYTES) - RWLOCK_FUTEX_AT : futex;
        long ownerAt = address + (rwlock ? RWLOCK_WRITER_AT : MUTEX_OWNER_AT);
        // Threads sleep on a word inside these, so the symbol's name says more than the exact address.
        boolean inside = primitive.kind().matches("condition|barrier");
        String text = "waits for " + primitive.noun() + " "
                + Scalars.address(context, address)
                        .replaceFirst(inside ? "^0x\\w+ <(.*?)(?:\\+\\d+)?>$" : "^()$", "$1");
        int id = rwlock || primitive.kind().equals("mutex") ? word(context, ownerAt) : 0;
        if (id <= 0) {
            return new Wait(primitive.kind(), text, address, 0, null);
        }
        Optional<ThreadInfo> holder = withId(id);
        Step taken = takings.computeIfAbsent(
                        List.of((long) thread.process(), ownerAt), unused -> lastWrite(thread.process(), ownerAt))
                .orElse(null);
        if (holder.isEmpty()) {
            return new Wait(
                    primitive.kind(), text + ", held by tid " + id + ", which is no live thread", address, 0, taken);
        }
        int number = holder.get().number();
        return new Wait(
                primitive.kind(),
                text + ", held by " + (number == thread.number() ? "itself" : "thread " + number),
                address,
                number,
                taken);
    }

    private Primitive primitive(ThreadInfo thread) {
        List<String> functions = stacks.frames(thread.number()).stream()
                .limit(LIBRARY_FRAMES)
                .flatMap(frame -> frame.functionName().stream())
                .toList();
        return PRIMITIVES.stream()
                .filter(primitive -> functions.stream().anyMatch(name -> name.matches(primitive.functions())))
                .findFirst()
                .orElse(FUTEX);
    }

    private Optional<ThreadInfo> withId(int id) {
        return debugger.target().threads().stream()
                .filter(thread -> thread.tid() == id)
                .findFirst();
    }

    /** 0 if it is not known. */
    private static int word(Context context, long address) {
        try {
            Value value = Value.at(context, context.types().named("int"), address);
            return value.isAvailable() ? (int) value.asLong() : 0;
        } catch (UnmappedException e) {
            return 0;
        }
    }

    private Optional<Step> lastWrite(int process, long address) {
        if (debugger.target().kind() != Target.Kind.FULL || deadline.hasPassed()) {
            return Optional.empty();
        }
        Move back =
                Move.until(Direction.BACKWARD, new StopCondition.Watch(process, address, Integer.BYTES, false, true));
        StopEvent stop = deadline.limit(debugger::interrupt, () -> debugger.search(back));
        return stop instanceof StopEvent.Met met && !met.hits().get(0).unrecorded()
                ? Optional.of(new Step(stop.position(), stop.thread(), stacks.ownPlace(stop.thread()), "took the lock"))
                : Optional.empty();
    }

    /** A sentence for each cycle of threads that wait for one another. */
    static List<String> deadlocks(Map<Integer, Wait> waits) {
        List<String> sentences = new ArrayList<>();
        for (int first : waits.keySet()) {
            List<Integer> chain = new ArrayList<>();
            int thread = first;
            for (@Nullable Wait wait = waits.get(thread);
                    wait != null && !chain.contains(thread);
                    wait = waits.get(thread)) {
                chain.add(thread);
                thread = wait.holder();
            }
            if (thread == first && first == Collections.min(chain)) {
                sentences.add("Deadlock: thread " + first
                        + chain.stream()
                                .skip(1)
                                .map(next -> " waits for thread " + next + ", which")
                                .collect(Collectors.joining())
                        + " waits for " + (chain.size() == 1 ? "itself." : "thread " + first + "."));
            }
        }
        return sentences;
    }
}
