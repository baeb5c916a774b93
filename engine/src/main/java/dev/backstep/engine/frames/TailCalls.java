package dev.backstep.engine.frames;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.UnmappedException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Works out which functions lay between a caller and a callee and left by tail calls. It follows every path through the
 * call sites that the compiler described, and keeps the start and the end that all paths share. One indirect tail call
 * on the way makes any path possible, and then nothing is claimed.
 */
final class TailCalls {
    private static final int MAX_STEPS = 10_000;
    private static final int MAX_LENGTH = 64;

    private final ModuleMap modules;
    private final long goal;
    private final List<Long> path = new ArrayList<>();
    private @Nullable List<Long> firstPath;
    private int sharedStart;
    private int sharedEnd;
    private int steps;

    private TailCalls(ModuleMap modules, long goal) {
        this.modules = modules;
        this.goal = goal;
    }

    /** The addresses just after the tail calls that certainly happened, the last first. */
    static List<Long> between(Activation caller, Activation callee) {
        try {
            CallSite site = siteBefore(caller).orElse(null);
            if (site == null) {
                return List.of();
            }
            TailCalls search = new TailCalls(caller.thread.modules(), callee.entry());
            search.follow(search.callee(site, caller.code.module().orElseThrow(), new ActivationState(caller)));
            return search.certain();
        } catch (Missing | DwarfException | UnmappedException unknown) {
            return List.of();
        }
    }

    /** The call that an activation is waiting on. */
    static Optional<CallSite> siteBefore(Activation caller) {
        return caller.code
                .function()
                .flatMap(function -> function.function().callSites().stream()
                        .filter(site -> site.returnAddress() + function.module().bias() == caller.pc)
                        .findFirst());
    }

    /** Whether a call entered {@code callee}, which cannot have come back to its own start with other arguments. */
    static boolean goesStraightTo(CallSite site, ActivationState caller, Activation callee) {
        TailCalls search = new TailCalls(callee.thread.modules(), callee.entry());
        return search.callee(site, caller.frame().code.module().orElseThrow(), caller) == search.goal
                && !search.reachesGoal(search.goal, new HashSet<>());
    }

    private boolean reachesGoal(long entry, Set<Long> seen) {
        if (seen.size() > MAX_LENGTH) {
            return true;
        }
        LoadedFunction function = modules.functionAt(entry).orElseThrow(Missing::optimizedOut);
        for (CallSite site : tailCalls(function)) {
            long next = callee(site, function.module(), null);
            if (next == goal || (seen.add(next) && reachesGoal(next, seen))) {
                return true;
            }
        }
        return false;
    }

    private void follow(long entry) {
        if (++steps > MAX_STEPS || path.size() > MAX_LENGTH) {
            throw Missing.optimizedOut();
        }
        if (entry == goal) {
            found();
            return;
        }
        LoadedFunction function = modules.functionAt(entry).orElseThrow(Missing::optimizedOut);
        for (CallSite site : tailCalls(function)) {
            if (site.returnAddress() == 0) {
                throw Missing.optimizedOut();
            }
            long after = site.returnAddress() + function.module().bias();
            if (!path.contains(after)) {
                path.add(after);
                follow(callee(site, function.module(), null));
                path.remove(path.size() - 1);
            }
        }
    }

    private static List<CallSite> tailCalls(LoadedFunction function) {
        return function.function().listsAllTailCalls()
                ? function.function().callSites().stream()
                        .filter(CallSite::isTailCall)
                        .toList()
                : List.of();
    }

    /** The entry of the function that a site calls; an indirect call needs the caller's frame. */
    private long callee(CallSite site, LoadedModule module, @Nullable ActivationState caller) {
        List<Long> stated = site.calleeAddresses();
        String name = site.calleeName();
        long address;
        if (!stated.isEmpty()) {
            address = stated.get(0) + module.bias();
        } else if (name != null) {
            address = modules.symbol(name, site.returnAddress() + module.bias())
                    .orElseThrow(Missing::optimizedOut)
                    .address();
        } else if (caller != null) {
            address = site.computeCallee(caller);
        } else {
            throw Missing.optimizedOut();
        }
        return modules.functionAt(address).map(LoadedFunction::entry).orElse(address);
    }

    private void found() {
        if (firstPath == null) {
            firstPath = List.copyOf(path);
            sharedStart = path.size();
            sharedEnd = path.size();
        }
        int start = 0;
        while (start < Math.min(sharedStart, path.size()) && path.get(start).equals(firstPath.get(start))) {
            start++;
        }
        int end = 0;
        while (end < Math.min(sharedEnd, path.size())
                && path.get(path.size() - 1 - end).equals(firstPath.get(firstPath.size() - 1 - end))) {
            end++;
        }
        sharedStart = start;
        sharedEnd = end;
    }

    private List<Long> certain() {
        List<Long> certain = new ArrayList<>();
        for (int i = 0; firstPath != null && i < firstPath.size(); i++) {
            if (i < sharedStart || i >= firstPath.size() - sharedEnd) {
                certain.add(firstPath.get(i));
            }
        }
        Collections.reverse(certain);
        return certain;
    }
}
