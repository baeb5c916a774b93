package dev.backstep.cli.gdb;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.StopCondition;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the client has asked to stop at: breakpoints, watchpoints, system calls and signals. */
final class Traps {
    static final int MAX_TRAPS = 65_536;

    /** In the order of the numbers in {@code Z} packets; the names are those of stop replies. */
    private static final List<String> KINDS = List.of("swbreak", "hwbreak", "watch", "rwatch", "awatch");

    private static final int WRITE = 2;
    private static final int READ = 3;

    /** How to tell the client of a hit. Of several at one position, those of lower rank come first. */
    record Report(int rank, int thread, int signal, String reason) {
        static final int WATCH = 0;
        static final int SYSCALL_ENTRY = 1;
        static final int SYSCALL_RETURN = 2;
        static final int SIGNAL = 3;
        static final int BREAKPOINT = 4;
    }

    private record Trap(int kind, long address, long length) {}

    private final int process;
    private final Set<Trap> traps = new LinkedHashSet<>();
    private Set<Long> passedSignals = Set.of();
    /** Null for none, and empty for all. */
    private @Nullable Set<Long> caughtSyscalls;

    private Set<String> clientFeatures = Set.of();

    Traps(int process) {
        this.process = process;
    }

    void addTo(PacketTable table) {
        table.add("Z", arguments -> change(arguments, true));
        table.add("z", arguments -> change(arguments, false));
        table.add("QPassSignals", list -> {
            passedSignals = numbers(list);
            return Wire.OK;
        });
        table.add("QCatchSyscalls", list -> {
            caughtSyscalls = list.startsWith("1") ? numbers(list.substring(1)) : null;
            return Wire.OK;
        });
    }

    void setClientFeatures(Set<String> features) {
        clientFeatures = features;
    }

    boolean clientKnows(String feature) {
        return clientFeatures.contains(feature + "+");
    }

    /** A new program starts with none, and the client does not remove the old ones. */
    void forgetAddresses() {
        traps.clear();
    }

    List<StopCondition> conditions() {
        List<StopCondition> conditions = new ArrayList<>();
        for (Trap trap : traps) {
            conditions.add(
                    trap.kind < WRITE
                            ? new StopCondition.Breakpoint(process, StopCondition.ANY, trap.address)
                            : new StopCondition.Watch(
                                    process, trap.address, trap.length, trap.kind != WRITE, trap.kind != READ));
        }
        conditions.add(new StopCondition.Catch(Happening.Kind.SIGNAL));
        if (caughtSyscalls != null) {
            conditions.add(new StopCondition.Catch(Happening.Kind.SYSCALL_ENTRY));
            conditions.add(new StopCondition.Catch(Happening.Kind.SYSCALL_RETURN));
        }
        return conditions;
    }

    /** Empty if the hit is none of the client's business. */
    Optional<Report> report(Hit hit) {
        if (hit.condition() instanceof StopCondition.Watch watch) {
            String kind = KINDS.get(!watch.reads() ? WRITE : watch.writes() ? READ + 1 : READ);
            return trap(Report.WATCH, hit, kind + ":" + Wire.hex(watch.address()) + ";");
        }
        if (hit.condition() instanceof StopCondition.Breakpoint breakpoint) {
            String kind = KINDS.get(traps.contains(new Trap(0, breakpoint.address(), 0)) ? 0 : 1);
            return trap(Report.BREAKPOINT, hit, clientKnows(kind) ? kind + ":;" : "");
        }
        Happening happening = hit.happening();
        if (happening == null) {
            return Optional.empty();
        }
        long value = happening.value();
        if (happening.kind() == Happening.Kind.SIGNAL) {
            return Optional.of(new Report(Report.SIGNAL, hit.thread(), (int) value, ""))
                    .filter(report -> !passedSignals.contains((long) Signals.toGdb(report.signal)));
        }
        if (caughtSyscalls == null || !(caughtSyscalls.isEmpty() || caughtSyscalls.contains(value))) {
            return Optional.empty();
        }
        return happening.kind() == Happening.Kind.SYSCALL_ENTRY
                ? trap(Report.SYSCALL_ENTRY, hit, "syscall_entry:" + Wire.hex(value) + ";")
                : trap(Report.SYSCALL_RETURN, hit, "syscall_return:" + Wire.hex(value) + ";");
    }

    private static Optional<Report> trap(int rank, Hit hit, String reason) {
        return Optional.of(new Report(rank, hit.thread(), Signals.SIGTRAP, reason));
    }

    private String change(String arguments, boolean insert) {
        long[] fields = Wire.numbers(arguments.split(";", 2)[0], 3);
        int kind = Wire.atMost(fields[0], KINDS.size());
        if (kind == KINDS.size()) {
            return Wire.UNSUPPORTED;
        }
        Trap trap = new Trap(kind, fields[1], kind < WRITE ? 0 : fields[2]);
        if (!insert) {
            traps.remove(trap);
        } else if (traps.size() == MAX_TRAPS || (kind >= WRITE && trap.length <= 0)) {
            return Wire.ERROR;
        } else {
            traps.add(trap);
        }
        return Wire.OK;
    }

    private static Set<Long> numbers(String list) {
        return Stream.of(list.split(";", -1))
                .filter(field -> !field.isEmpty())
                .map(Wire::number)
                .collect(Collectors.toSet());
    }
}
