package dev.backstep.cli.gdb;

import static dev.backstep.engine.target.Direction.BACKWARD;
import static dev.backstep.engine.target.Direction.FORWARD;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.gdb.Traps.Report;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Exit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The packets that move through history, and the stop replies that answer them.
 *
 * <p>History is fixed, so threads that the client leaves stopped run all the same; their hits are just not reported.
 * The end of the process is first reported as the end of history, from which the client can still turn back. Only a
 * further continue gets the exit.
 */
final class MovePackets {
    /** Here GDB expects a watchpoint to trap before the access, and steps over that instruction itself. */
    private static final Set<String> TRAP_BEFORE_ACCESS = Set.of("aarch64", "riscv64");

    /**
     * @param step where to stop if nothing else happens first, or null to continue
     * @param thread the one that steps, or that the client cares most about
     * @param resumed the threads whose hits are reported; empty for all
     */
    private record Request(Direction direction, @Nullable StopCondition step, int thread, Set<Integer> resumed) {}

    private final Inferior inferior;
    private final Target target;
    private final Traps traps;
    private final StatePackets state;
    private final Consumer<String> console;
    private final AtomicBoolean interrupted;
    /** Further things that happened at {@link #pendingPosition}, each to be a stop of its own. */
    private final Deque<Report> pending = new ArrayDeque<>();

    private long pendingPosition;
    private String continueThread = "0";
    private @Nullable String lastStop;
    private boolean endReported;

    MovePackets(
            Inferior inferior, Traps traps, StatePackets state, Consumer<String> console, AtomicBoolean interrupted) {
        this.inferior = inferior;
        this.target = inferior.target();
        this.traps = traps;
        this.state = state;
        this.console = console;
        this.interrupted = interrupted;
    }

    void addTo(PacketTable table) {
        table.add("?", unused -> lastStop == null ? firstStop() : lastStop);
        table.add("Hc", id -> {
            continueThread = Inferior.isWildcard(id) ? "0" : id;
            return Wire.OK;
        });
        table.add("c", address -> address.isEmpty() ? plain(FORWARD, false) : Wire.ERROR);
        table.add("s", address -> address.isEmpty() ? plain(FORWARD, true) : Wire.ERROR);
        table.add("C", signal -> signal.contains(";") ? Wire.ERROR : plain(FORWARD, false));
        table.add("S", signal -> signal.contains(";") ? Wire.ERROR : plain(FORWARD, true));
        table.add("bc", unused -> plain(BACKWARD, false));
        table.add("bs", unused -> plain(BACKWARD, true));
        table.add("vCont?", unused -> "vCont;c;C;s;S;r");
        table.add("vCont", this::actions);
    }

    /** Goes back to the start of a program, as if it had been started again. */
    String restart(long position) {
        inferior.seek(inferior.programStart(position));
        traps.forgetAddresses();
        pending.clear();
        endReported = false;
        lastStop = firstStop();
        return lastStop;
    }

    private String firstStop() {
        Optional<Exit> death = inferior.exit()
                .filter(exit -> exit.kind() == Exit.Kind.SIGNAL && target.position() == inferior.lastPosition());
        return state.stopReply(death.map(Exit::value).orElse(Signals.SIGTRAP), "");
    }

    private String plain(Direction direction, boolean step) {
        Optional<ThreadInfo> only = continueThread.equals("0") ? Optional.empty() : inferior.find(continueThread);
        int thread = only.orElseGet(inferior::focus).number();
        return resume(new Request(
                direction,
                step ? new StopCondition.Instructions(thread, 1) : null,
                thread,
                only.isPresent() ? Set.of(thread) : Set.of()));
    }

    private String actions(String list) {
        StopCondition step = null;
        int main = inferior.focus().number();
        Set<Integer> resumed = new HashSet<>();
        boolean all = false;
        for (String action : list.split(";", -1)) {
            String[] parts = action.split(":", 2);
            if (!parts[0].matches("[cs]|[CS]\\p{XDigit}+|r.*")) {
                return Wire.ERROR;
            }
            boolean wildcard = parts.length == 1 || Inferior.isWildcard(parts[1]);
            int thread = wildcard
                    ? main
                    : inferior.find(parts[1]).map(ThreadInfo::number).orElse(-1);
            all |= wildcard;
            resumed.add(thread);
            if (step == null && thread > 0 && Character.toLowerCase(action.charAt(0)) != 'c') {
                long[] range = action.startsWith("r") ? Wire.numbers(parts[0].substring(1), 2) : new long[2];
                step = range[0] == range[1]
                        ? new StopCondition.Instructions(thread, 1)
                        : new StopCondition.LeavesRange(thread, range[0], range[1]);
                main = thread;
            }
        }
        if (!all && step == null && !resumed.contains(main)) {
            main = resumed.iterator().next();
        }
        return resume(new Request(FORWARD, step, main, all ? Set.of() : resumed));
    }

    private String resume(Request request) {
        if (request.direction == BACKWARD || pendingPosition != target.position()) {
            pending.clear();
        }
        pending.removeIf(report -> !isResumed(request, report.thread()));
        lastStop = pending.isEmpty() ? move(request) : tell(pending.remove());
        return lastStop;
    }

    private String move(Request request) {
        long origin = target.position();
        long bound = request.direction == BACKWARD
                ? inferior.programStart(origin)
                : inferior.nextExec(origin).orElse(inferior.lastPosition());
        if (origin == bound) {
            return edge(request);
        }
        endReported = false;
        if (interrupted.getAndSet(false)) {
            return stopped(request.thread, Signals.SIGINT, "");
        }
        List<StopCondition> conditions = traps.conditions();
        conditions.add(new StopCondition.AtPosition(bound));
        if (request.step != null) {
            conditions.add(request.step);
        }
        StopEvent event;
        try {
            event = inferior.debugger()
                    .search(new Move(
                            request.direction,
                            conditions,
                            met -> met.position() == bound
                                    || hasStepped(request, met)
                                    || !reports(request, met).isEmpty()));
        } catch (UnsupportedOperationException refusal) {
            event = new StopEvent.Failed(origin, request.thread, String.valueOf(refusal.getMessage()));
        }
        if (event instanceof StopEvent.Failed failed) {
            console.accept(failed.message() + "\n");
            return stopped(request.thread, 0, "");
        }
        if (event instanceof StopEvent.Interrupted) {
            interrupted.set(false);
            return stopped(request.resumed.isEmpty() ? event.thread() : request.thread, Signals.SIGINT, "");
        }
        if (inferior.programStart(event.position()) > origin) {
            return exec(origin);
        }
        return event instanceof StopEvent.Met met ? met(request, met, origin, bound) : edge(request);
    }

    private String met(Request request, StopEvent.Met met, long origin, long bound) {
        List<Report> reports = reports(request, met);
        if (!reports.isEmpty()) {
            // GDB looks for a breakpoint at every stop, so one needs no stop of its own.
            reports.stream()
                    .skip(1)
                    .filter(report -> report.rank() != Report.WATCH && report.rank() != Report.BREAKPOINT)
                    .forEach(pending::add);
            pendingPosition = met.position();
            if (reports.get(0).rank() == Report.WATCH
                    && TRAP_BEFORE_ACCESS.contains(target.architecture().name())) {
                inferior.seek(met.position() + (request.direction == FORWARD ? -1 : 1));
            }
            return tell(reports.get(0));
        }
        if (hasStepped(request, met) && inferior.thread(request.thread).isPresent()) {
            // A step passes over the handler of a signal that the client does not want to hear of.
            Optional<Long> resumesAt =
                    request.direction == FORWARD ? inferior.interruptedAddress(request.thread) : Optional.empty();
            return resumesAt.isEmpty()
                    ? stopped(request.thread, Signals.SIGTRAP, "")
                    : move(new Request(
                            FORWARD,
                            new StopCondition.Breakpoint(inferior.process(), request.thread, resumesAt.get()),
                            request.thread,
                            request.resumed));
        }
        if (hasStepped(request, met) && (request.direction == BACKWARD || !request.resumed.isEmpty())) {
            // The history of the only thread that matters ends here.
            inferior.seek(origin);
            return stopped(
                    request.thread,
                    Signals.SIGTRAP,
                    request.direction == BACKWARD ? "replaylog:begin;" : "replaylog:end;");
        }
        return met.position() == bound
                ? edge(request)
                : move(new Request(FORWARD, null, request.thread, request.resumed));
    }

    private static boolean hasStepped(Request request, StopEvent.Met met) {
        return met.hits().stream().map(Hit::condition).anyMatch(condition -> condition.equals(request.step));
    }

    private List<Report> reports(Request request, StopEvent.Met met) {
        List<Report> reports = new ArrayList<>();
        for (Hit hit : met.hits().stream()
                .filter(each -> !each.condition().equals(request.step))
                .toList()) {
            // Another process may write to shared memory; one of our threads then stands in for it.
            traps.report(hit)
                    .filter(report -> isResumed(request, hit.thread()) || report.rank() == Report.WATCH)
                    .filter(report -> inferior.thread(hit.thread()).isPresent() || report.rank() == Report.WATCH)
                    .map(report -> isResumed(request, hit.thread())
                            ? report
                            : new Report(report.rank(), request.thread, report.signal(), report.reason()))
                    .ifPresent(reports::add);
        }
        reports.sort(Comparator.comparingInt(Report::rank));
        return reports;
    }

    private static boolean isResumed(Request request, int thread) {
        return request.resumed.isEmpty() || request.resumed.contains(thread);
    }

    private String exec(long origin) {
        if (!traps.clientKnows("exec-events")) {
            inferior.seek(Math.max(origin, target.position() - 1));
            console.accept("The process now runs another program, which this client cannot follow.\n");
            return state.stopReply(Signals.SIGTRAP, "replaylog:end;");
        }
        traps.forgetAddresses();
        return stopped(target.runningThread(), Signals.SIGTRAP, "exec:" + Wire.hex(inferior.executable()) + ";");
    }

    private String edge(Request request) {
        if (request.direction == BACKWARD) {
            return stopped(request.thread, Signals.SIGTRAP, "replaylog:begin;");
        }
        Exit exit = inferior.exit().orElse(null);
        boolean killed = exit != null && exit.kind() == Exit.Kind.SIGNAL;
        if (exit != null && endReported && request.step == null) {
            return (killed ? "X" + Wire.hexByte(Signals.toGdb(exit.value())) : "W" + Wire.hexByte(exit.value()))
                    + (inferior.usesMultiprocessIds() ? ";process:" + Wire.hex(inferior.pid()) : "");
        }
        if (exit != null) {
            String how = killed
                    ? "terminated with signal " + Signals.name(exit.value())
                    : exit.value() == 0 ? "exited normally" : "exited with code " + exit.value();
            console.accept(
                    "\n[Here process " + inferior.pid() + " " + how + ". Go back, or continue to let it end.]\n");
        }
        endReported = true;
        return stopped(request.thread, Signals.SIGTRAP, "replaylog:end;");
    }

    private String tell(Report report) {
        return stopped(report.thread(), report.signal(), report.reason());
    }

    private String stopped(int thread, int signal, String reason) {
        if (inferior.thread(thread).isPresent()) {
            inferior.focusOn(thread);
        }
        return state.stopReply(signal, reason);
    }
}
