package dev.backstep.cli.report;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Opening;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.cli.Failures;
import dev.backstep.cli.journals.Descriptions;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.look.Instruction;
import dev.backstep.cli.record.RecordOptions;
import dev.backstep.cli.report.Report.Failure;
import dev.backstep.cli.report.Report.Kind;
import dev.backstep.cli.report.Report.Switch;
import dev.backstep.cli.report.Report.ThreadState;
import dev.backstep.cli.report.Report.Turn;
import dev.backstep.cli.report.Report.Wait;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Scalars;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Mode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gathers a report from a journal. A part that cannot be made becomes a note, and costs the others nothing. */
final class Investigation {
    private static final int MAX_THREADS = 64;
    private static final int DETAILED_FRAMES = 4;
    private static final int SWITCHES = 12;

    /** The signals by which the CPU refuses an instruction. */
    private static final Set<Integer> FAULTS = Set.of(Signals.SIGSEGV, Signals.SIGBUS, Signals.SIGFPE, Signals.SIGILL);

    /** The kernel's {@code si_code} for a fault whose address it does not know. */
    private static final int SI_KERNEL = 0x80;

    private final String name;
    private final OpenJournal open;
    private final Journal journal;
    private final History history;
    private final Debugger debugger;
    private final Secrets secrets;
    private final Stacks stacks;
    private final List<String> notes = new ArrayList<>();

    Investigation(OpenJournal open, String name) {
        this.name = name;
        this.open = open;
        this.journal = open.journal();
        this.history = open.target().recorded();
        this.debugger = open.debugger();
        this.secrets = new Secrets(journal.header().environment());
        this.stacks = new Stacks(debugger, secrets);
    }

    Report report() {
        noteLimits();
        Opening end = ending();
        long position = end.position();
        debugger.goTo(position, end.thread());
        Optional<Event.Signal> fault = fault(end);
        Failure failure = failure(end, fault.orElse(null));
        List<ThreadInfo> listed = listed(end.thread());
        Past past = new Past(history, position, secrets);
        if (fault.isEmpty() && failure.kind() != Kind.NONE) {
            attempt("the fault behind it", Optional.<String>empty(), () -> handledFault(past, failure))
                    .ifPresent(notes::add);
        }
        Queries queries = new Queries(debugger, stacks, secrets);
        Map<Integer, Wait> waits = attempt(
                "what the threads wait for", Map.of(), () -> new Waits(debugger, stacks, queries, past).of(listed));
        debugger.goTo(position, end.thread());
        List<ThreadState> threads = listed.stream()
                .map(thread -> stacks.describe(
                        thread, thread.number() == end.thread() ? DETAILED_FRAMES : 1, waits.get(thread.number())))
                .toList();
        Report.Trail origin = fault.isEmpty() || journal.header().mode() != Mode.FULL
                ? Report.Trail.NONE
                : attempt(
                        "the origin",
                        Report.Trail.NONE,
                        () -> queries.origin(end.thread()).orElse(Report.Trail.NONE));
        List<Turn> turns = attempt("the threads' turns", List.of(), past::turns);
        return new Report(
                name,
                command(),
                journal.start(),
                journal.end(),
                failure,
                threads,
                Waits.deadlocks(waits),
                origin,
                attempt("the output", List.of(), past::output),
                attempt(
                        "the system calls",
                        List.of(),
                        () -> past.lastCalls().stream().map(queries::step).toList()),
                attempt("the thread switches", List.of(), () -> switches(turns)),
                turns,
                notes);
    }

    private <T> T attempt(String part, T otherwise, Supplier<T> work) {
        try {
            return work.get();
        } catch (RuntimeException e) {
            notes.add("Could not find " + part + ": " + Failures.describe(e));
            return otherwise;
        }
    }

    private String command() {
        List<String> words = Descriptions.words(journal.header());
        return Descriptions.command(IntStream.range(0, words.size())
                .mapToObj(i -> i == 0 ? words.get(i) : secrets.hideIn(words.get(i)))
                .toList());
    }

    private void noteLimits() {
        if (journal.header().mode() != Mode.FULL) {
            notes.add("This is a branch trace: it holds control flow, and data only at its end.");
        }
        if (journal.start() > 0) {
            notes.add("History before position " + journal.start() + " was trimmed.");
        }
        String seed = journal.header().settings().get(RecordOptions.SEED);
        if (seed != null) {
            notes.add("The schedule came from seed " + seed + ".");
        }
    }

    /** The failure, or else the end of the first process. */
    private Opening ending() {
        if (open.opening().failure() != null) {
            return open.opening();
        }
        long ended = history.timeline().process(1).ended();
        long position = ended == Timeline.NEVER ? journal.end() : Math.max(journal.start(), ended);
        int thread = history.eventsAt(position).stream()
                .filter(timed -> timed.event() instanceof Event.ProcessEnded exit && exit.process() == 1)
                .map(timed -> ((Event.ProcessEnded) timed.event()).thread())
                .findFirst()
                .orElseGet(() -> history.runningThread(position));
        return new Opening(position, thread, journal.exit());
    }

    private Optional<Event.Signal> fault(Opening end) {
        return history.eventsAt(end.position()).stream()
                .filter(timed -> timed.event() instanceof Event.Signal)
                .map(timed -> (Event.Signal) timed.event())
                .filter(signal ->
                        signal.thread() == end.thread() && signal.outcome() == Event.Outcome.FATAL && isFault(signal))
                .findFirst();
    }

    private static boolean isFault(Event.Signal signal) {
        return signal.code() > 0 && FAULTS.contains(signal.number());
    }

    /** Crash handlers exit, abort, or raise the signal again, which arrives as they return. The fault is the real failure. */
    private Optional<String> handledFault(Past past, Failure failure) {
        List<Frame> frames = stacks.frames(failure.thread());
        List<Long> interrupted = IntStream.range(0, frames.size())
                .filter(i -> i == 0
                        ? failure.kind() == Kind.SIGNAL && FAULTS.contains(failure.value())
                        : frames.get(i - 1).kind() == Frame.Kind.SIGNAL)
                .mapToObj(i -> frames.get(i).pc())
                .toList();
        if (interrupted.isEmpty()) {
            return Optional.empty();
        }
        return past.lastSignal(
                        failure.thread(), signal -> isFault(signal) && interrupted.contains(signal.interrupted()))
                .map(timed -> {
                    Event.Signal signal = (Event.Signal) timed.event();
                    Long address = addressOf(signal);
                    return "Before that, at position " + timed.position() + ", a handler caught "
                            + Signals.name(signal.number())
                            + (address == null ? "" : " at address 0x" + Long.toHexString(address))
                            + ", raised by " + instruction(failure.thread(), signal.interrupted());
                });
    }

    private static @Nullable Long addressOf(Event.Signal fault) {
        boolean accesses = fault.number() == Signals.SIGSEGV || fault.number() == Signals.SIGBUS;
        return accesses && fault.code() != SI_KERNEL ? fault.address() : null;
    }

    private Failure failure(Opening end, Event.@Nullable Signal fault) {
        Exit exit = end.failure();
        int value = exit == null ? 0 : exit.value();
        Kind kind = exit == null
                ? Kind.NONE
                : switch (exit.kind()) {
                    case SIGNAL -> Kind.SIGNAL;
                    case TIMEOUT -> Kind.TIMEOUT;
                    case CODE -> value == 0 ? Kind.NONE : Kind.EXIT;
                    case DETACHED -> Kind.NONE;
                };
        Long address = fault == null ? null : addressOf(fault);
        String summary = switch (kind) {
            case SIGNAL ->
                Signals.name(value) + " (" + Signals.description(value) + ")"
                        + (address == null ? "" : " at address 0x" + Long.toHexString(address));
            case TIMEOUT -> "Timed out";
            case EXIT -> "Exited with code " + value;
            case NONE ->
                exit == null
                        ? "The recording was cut short"
                        : exit.kind() == Exit.Kind.DETACHED
                                ? "No failure: the program was left running"
                                : "No failure: exited with code 0";
        };
        return new Failure(
                kind,
                value,
                summary,
                end.position(),
                end.thread(),
                address,
                fault == null
                        ? null
                        : instruction(end.thread(), debugger.context().frame().pc()),
                attempt("the failing line", Report.Place.UNKNOWN, () -> stacks.ownPlace(end.thread())));
    }

    private String instruction(int thread, long pc) {
        Context context = Context.top(debugger.target(), debugger.symbols(), thread);
        try {
            return Scalars.address(context, pc) + ": "
                    + Instruction.at(context, pc).text();
        } catch (UnmappedException e) {
            return Scalars.address(context, pc) + ", where nothing is mapped";
        }
    }

    /** The failing thread, then the rest of its process, then the others. */
    private List<ThreadInfo> listed(int failing) {
        int process = history.timeline().processOf(failing);
        List<ThreadInfo> all = debugger.target().threads();
        if (all.size() > MAX_THREADS) {
            notes.add("Of " + all.size() + " threads, " + MAX_THREADS + " are shown.");
        }
        return all.stream()
                .sorted(Comparator.comparing((ThreadInfo thread) -> thread.number() != failing)
                        .thenComparing(thread -> thread.process() != process))
                .limit(MAX_THREADS)
                .toList();
    }

    private List<Switch> switches(List<Turn> turns) {
        List<Switch> switches = new ArrayList<>();
        for (int i = Math.max(1, turns.size() - SWITCHES); i < turns.size(); i++) {
            Turn before = turns.get(i - 1);
            if (before.exact()) {
                debugger.goTo(before.end());
                switches.add(new Switch(
                        before.end(), before.thread(), turns.get(i).thread(), stacks.ownPlace(before.thread())));
            }
        }
        return switches;
    }
}
