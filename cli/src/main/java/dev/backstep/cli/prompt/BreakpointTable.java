package dev.backstep.cli.prompt;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.Catchpoint;
import dev.backstep.engine.control.CodeBreakpoint;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Site;
import dev.backstep.engine.control.Watchpoint;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.StopCondition;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** Names and lists breakpoints in GDB's words. */
final class BreakpointTable {
    private static final String ROW = "%-7s %-14s %-4s %-3s %-18s %s";

    private BreakpointTable() {}

    /** Such as {@code Temporary breakpoint 2}. */
    static String title(Breakpoint breakpoint) {
        String kind;
        if (breakpoint instanceof Watchpoint watchpoint) {
            kind = switch (watchpoint.access()) {
                case WRITE -> "Hardware watchpoint";
                case READ -> "Hardware read watchpoint";
                case ANY -> "Hardware access (read/write) watchpoint";
            };
        } else if (isCatchpoint(breakpoint)) {
            kind = "Catchpoint";
        } else if (breakpoint.isLog()) {
            kind = "Dprintf";
        } else {
            kind = breakpoint.isTemporary() ? "Temporary breakpoint" : "Breakpoint";
        }
        return kind + " " + breakpoint.number();
    }

    static String exceptionEvent(Breakpoint breakpoint, boolean past) {
        return switch (((CodeBreakpoint) breakpoint).spec().text()) {
            case "__cxa_throw" -> past ? "exception thrown" : "exception throw";
            case "__cxa_rethrow" -> past ? "exception rethrown" : "exception rethrow";
            default -> past ? "exception caught" : "exception catch";
        };
    }

    static String caught(Session session, Catchpoint catchpoint) {
        List<Long> values = catchpoint.values();
        String plural = values.size() > 1 ? "s " : " ";
        var calls = session.debugger().target().architecture().syscalls();
        return switch (catchpoint.kind()) {
            case SYSCALL_ENTRY ->
                values.isEmpty()
                        ? "any syscall"
                        : values.stream()
                                .map(n -> "'" + calls.name(n.intValue()) + "' [" + n + "]")
                                .collect(Collectors.joining(" ", "syscall" + plural, ""));
            case SIGNAL ->
                values.isEmpty()
                        ? "any signal"
                        : values.stream()
                                .map(n -> Signals.name(n.intValue()))
                                .collect(Collectors.joining(" ", "signal" + plural, ""));
            case FORK -> "fork";
            default -> "exec";
        };
    }

    /** The table words a catchpoint differently from the answer to {@code catch}. */
    private static String listed(Session session, Catchpoint catchpoint) {
        var calls = session.debugger().target().architecture().syscalls();
        return switch (catchpoint.kind()) {
            case SYSCALL_ENTRY -> quoted("syscall", catchpoint.values(), calls::name, ", ");
            case SIGNAL -> quoted("signal", catchpoint.values(), Signals::name, " ");
            default -> caught(session, catchpoint);
        };
    }

    private static String quoted(String noun, List<Long> values, IntFunction<String> name, String separator) {
        String names = values.isEmpty()
                ? "<any " + noun + ">"
                : values.stream().map(n -> name.apply(n.intValue())).collect(Collectors.joining(separator));
        return noun + (values.size() > 1 ? "s" : "") + " \"" + names + "\"";
    }

    static void print(Session session, List<Breakpoint> breakpoints) {
        if (breakpoints.isEmpty()) {
            session.println("No breakpoints or watchpoints.");
            return;
        }
        session.println(String.format(ROW, "Num", "Type", "Disp", "Enb", "Address", "What"));
        for (Breakpoint breakpoint : breakpoints) {
            List<Site> sites = isCatchpoint(breakpoint) ? List.of() : breakpoint.sites();
            boolean several = sites.size() > 1 || sites.stream().anyMatch(site -> !site.enabled());
            String[] where = several ? new String[] {"<MULTIPLE>", ""} : where(session, breakpoint, sites);
            session.println(String.format(
                            ROW,
                            breakpoint.number(),
                            type(breakpoint),
                            breakpoint.isTemporary() ? "del" : "keep",
                            breakpoint.isEnabled() ? "y" : "n",
                            where[0],
                            where[1])
                    .stripTrailing());
            printDetails(session, breakpoint);
            for (Site site : several ? sites : List.<Site>of()) {
                String[] place = where(session, site.place());
                session.println(String.format(
                        ROW,
                        breakpoint.number() + "." + site.number(),
                        "",
                        "",
                        site.enabled() ? "y" : "n",
                        place[0],
                        place[1]));
            }
        }
    }

    private static boolean isCatchpoint(Breakpoint breakpoint) {
        return breakpoint instanceof Catchpoint
                || (breakpoint instanceof CodeBreakpoint code && code.spec() instanceof CodeSpec.Entry);
    }

    private static String type(Breakpoint breakpoint) {
        if (breakpoint instanceof Watchpoint watchpoint) {
            return switch (watchpoint.access()) {
                case WRITE -> "hw watchpoint";
                case READ -> "read watchpoint";
                case ANY -> "acc watchpoint";
            };
        }
        return isCatchpoint(breakpoint) ? "catchpoint" : breakpoint.isLog() ? "dprintf" : "breakpoint";
    }

    /** The Address and What columns. */
    private static String[] where(Session session, Breakpoint breakpoint, List<Site> sites) {
        if (breakpoint instanceof Watchpoint watchpoint) {
            return new String[] {"", watchpoint.text()};
        }
        if (breakpoint instanceof Catchpoint catchpoint) {
            return new String[] {"", listed(session, catchpoint)};
        }
        if (isCatchpoint(breakpoint)) {
            return new String[] {"", exceptionEvent(breakpoint, false)};
        }
        return sites.isEmpty()
                ? new String[] {
                    "<PENDING>", ((CodeBreakpoint) breakpoint).spec().text()
                }
                : where(session, sites.get(0).place());
    }

    private static String[] where(Session session, CodePlace place) {
        // The place may lie in another process than the selected one.
        ModuleMap modules = session.debugger().modules();
        Optional<String> label = modules.describe(place.address()).equals(place)
                ? modules.label(place.address())
                : Optional.ofNullable(place.function());
        String function = place.subprogram() == null
                ? place.function()
                : place.subprogram().signature();
        String what = place.line() == null
                ? label.map(l -> "<" + l + ">").orElse("")
                : (function == null ? "" : "in " + function + " ") + "at " + place.line();
        return new String[] {new FramePrinter(session).address(place.address()), what};
    }

    private static void printDetails(Session session, Breakpoint breakpoint) {
        if (breakpoint.condition() != null) {
            session.println("\tstop only if " + breakpoint.condition());
        }
        if (breakpoint.thread() != StopCondition.ANY) {
            session.println("\tstop only in thread " + breakpoint.thread());
        }
        if (breakpoint.hits() > 0) {
            session.println("\t" + (isCatchpoint(breakpoint) ? "catchpoint" : "breakpoint") + " already hit "
                    + breakpoint.hits() + (breakpoint.hits() == 1 ? " time" : " times"));
        }
        if (breakpoint.ignoreCount() > 0) {
            session.println("\tignore next " + breakpoint.ignoreCount() + " hits");
        }
        BreakpointScripts.of(session).get(breakpoint).forEach(line -> session.println("        " + line));
    }
}
