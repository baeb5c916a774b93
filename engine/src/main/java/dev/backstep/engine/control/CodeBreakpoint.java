package dev.backstep.engine.control;

import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.StopCondition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A breakpoint on code. It is bound in every process that maps the code, for as long as it is mapped. */
public final class CodeBreakpoint extends Breakpoint {
    private final CodeSpec spec;
    /** By file and offset, so that a site stays disabled when its library is loaded again. */
    private final Set<CodeSpec> disabled = new HashSet<>();

    private Map<Integer, Binding> byProcess = Map.of();

    /** The places in one module map, and the condition as parsed at each. */
    private record Binding(ModuleMap modules, List<CodePlace> places, Map<Long, Expression> conditions) {}

    /** The condition at one site, for as long as one laying of the traps holds. */
    private final class SiteTest implements IntPredicate {
        private final Binding binding;
        private final CodePlace place;
        private final int inlinedCalls;
        private @Nullable Expression parsed;

        SiteTest(Binding binding, CodePlace place) {
            this.binding = binding;
            this.place = place;
            this.inlinedCalls = binding.modules().at(place.address()).inlinedInside(place.subprogram());
        }

        @Override
        public boolean test(int thread) {
            String text = condition();
            if (text == null) {
                return true;
            }
            if (parsed == null || !parsed.text().equals(text)) {
                parsed = binding.conditions()
                        .computeIfAbsent(place.address(), pc -> parse(text, binding.modules(), place));
            }
            return parsed.isTrue(debugger.glance(thread, inlinedCalls));
        }
    }

    CodeBreakpoint(Debugger debugger, CodeSpec spec) {
        super(debugger);
        this.spec = spec;
    }

    public CodeSpec spec() {
        return spec;
    }

    @Override
    public List<Site> sites() {
        Map<CodeSpec, Site> sites = new LinkedHashMap<>();
        for (Binding binding : bind().values()) {
            for (CodePlace place : binding.places()) {
                CodeSpec key = keyOf(place);
                sites.putIfAbsent(key, new Site(sites.size() + 1, place, !disabled.contains(key)));
            }
        }
        return List.copyOf(sites.values());
    }

    public void setEnabled(Site site, boolean enabled) {
        if (enabled) {
            disabled.remove(keyOf(site.place()));
        } else {
            disabled.add(keyOf(site.place()));
        }
    }

    /** The condition must make sense at one site at least. At the others it stops with its error. */
    @Override
    IntPredicate compile(String text) {
        List<RuntimeException> failures = new ArrayList<>();
        int places = 0;
        for (Binding binding : bind().values()) {
            binding.conditions().clear();
            for (CodePlace place : binding.places()) {
                places++;
                try {
                    parse(text, binding.modules(), place).checkNames();
                } catch (RuntimeException e) {
                    failures.add(e);
                }
            }
        }
        if (places > 0 && failures.size() == places) {
            throw failures.get(0);
        }
        return ALWAYS; // each site has a test of its own
    }

    @Override
    void arm(Traps traps) {
        traps.expireOn(new StopCondition.Catch(Happening.Kind.CODE_MAPPED));
        // Going backwards, this is where a process appears.
        traps.expireOn(new StopCondition.Catch(Happening.Kind.PROCESS_END));
        bind().forEach((process, binding) -> {
            for (CodePlace place : binding.places()) {
                if (!disabled.contains(keyOf(place))) {
                    SiteTest holds = new SiteTest(binding, place);
                    Supplier<Reason> reason = () -> new Reason.BreakpointHit(this, numberOf(place));
                    traps.on(
                            new StopCondition.Breakpoint(process, thread(), place.address()),
                            (hit, reasons) -> trigger(hit.thread(), holds.inlinedCalls, holds, reason, reasons));
                }
            }
        });
    }

    private int numberOf(CodePlace place) {
        return sites().stream()
                .filter(site -> keyOf(site.place()).equals(keyOf(place)))
                .mapToInt(Site::number)
                .findFirst()
                .orElse(1);
    }

    private Expression parse(String text, ModuleMap modules, CodePlace place) {
        return Expression.parse(text, modules, place, debugger.target().architecture(), debugger.workspace());
    }

    private Map<Integer, Binding> bind() {
        Map<Integer, Binding> now = new LinkedHashMap<>();
        for (ProcessInfo process : debugger.target().processes()) {
            ModuleMap modules = debugger.symbols().modules(process.number());
            Binding binding = byProcess.get(process.number());
            if (binding == null || binding.modules() != modules) {
                binding = new Binding(modules, spec.resolve(modules), new HashMap<>());
            }
            now.put(process.number(), binding);
        }
        byProcess = now;
        return now;
    }

    private static CodeSpec keyOf(CodePlace place) {
        return CodeSpec.instructionIn(place.module(), place.address());
    }
}
