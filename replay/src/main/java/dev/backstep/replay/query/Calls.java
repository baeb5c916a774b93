package dev.backstep.replay.query;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.flow.Addresses;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.btrace.timeline.Milestone;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.NamedValue;
import dev.backstep.engine.values.ReturnValues;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.ValuePrinter;
import dev.backstep.journal.Journal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/** Lists every call of a function. Finding them takes control flow alone; only those found are evaluated. */
public final class Calls {
    /**
     * A call, at the place where a breakpoint on the function would stop.
     *
     * @param arguments each as {@code name=value}
     * @param outcome such as {@code = 3} or {@code (did not return)}; empty if the function gives no result
     */
    public record Call(Site site, List<String> arguments, String outcome) {}

    /** A way into the function: where its arguments can be read, and its description if it has one. */
    private record Entry(
            long address,
            long body,
            @Nullable Subprogram function,
            @Nullable LoadedModule module,
            boolean inlined) {}

    private record Found(long entered, Entry entry, Site site, List<String> arguments) {}

    private static final String UNAVAILABLE = "<unavailable>";
    private static final int MAX_PROLOGUE_INSTRUCTIONS = 10_000;

    private final Inquiry inquiry;
    private final Journal journal;
    private final Workspace workspace;
    private final String name;
    private final @Nullable String condition;
    private final IdentityHashMap<ModuleMap, Map<Long, Entry>> entries = new IdentityHashMap<>();
    private final Map<Entry, Expression> conditions = new HashMap<>();
    private final Addresses addresses;

    public Calls(Inquiry inquiry, Workspace workspace, String name, @Nullable String condition) {
        this.inquiry = inquiry;
        this.workspace = workspace;
        this.name = name;
        this.condition = condition;
        journal = inquiry.journal();
        if (condition != null) {
            inquiry.replay();
        }

        addresses = everyAddress();
        if (addresses.isEmpty()) {
            throw new QueryException("Function \"" + name + "\" not defined.");
        }
    }

    /** Where the function is ever entered, in any process, through dlopen and exec too. */
    private Addresses everyAddress() {
        for (ProcessLife process : inquiry.history().timeline().allProcesses()) {
            if (process.ended() >= journal.start()) {
                resolve(process, Math.max(journal.start(), process.started()));
            }
        }
        for (Milestone mapped : inquiry.history().timeline().milestones(Happening.Kind.CODE_MAPPED)) {
            if (mapped.position() > journal.start()) {
                resolve(inquiry.history().timeline().process(mapped.process()), mapped.position());
            }
        }
        return new Addresses(
                inquiry.history(),
                entries.values().stream()
                        .flatMap(each -> each.keySet().stream())
                        .mapToLong(Long::longValue));
    }

    private void resolve(ProcessLife process, long position) {
        inquiry.check();
        if (!process.threads().isEmpty()) {
            entriesIn(inquiry.modules(process.threads().get(0), position));
        }
    }

    private Map<Long, Entry> entriesIn(ModuleMap modules) {
        return entries.computeIfAbsent(modules, unused -> {
            Map<Long, Entry> found = new HashMap<>();
            for (CodePlace place : modules.resolveFunction(name)) {
                Subprogram copy = place.subprogram();
                if (copy != null && copy.isInlined()) {
                    found.put(place.address(), new Entry(place.address(), place.address(), copy, place.module(), true));
                }
            }
            for (long address : modules.entriesOf(name)) {
                Subprogram function = modules.functionAt(address)
                        .map(LoadedFunction::function)
                        .orElse(null);
                long body = function == null ? address : modules.afterPrologue(address);
                found.put(
                        address,
                        new Entry(
                                address,
                                body,
                                function,
                                modules.moduleAt(address).orElse(null),
                                false));
            }
            return found;
        });
    }

    /** Hands over the calls in order. */
    public void list(Consumer<Call> out) {
        long count = 0;
        try (ReadAhead<long[]> ahead = new ReadAhead<>(journal.segmentCount(), Direction.FORWARD, this::arrivals)) {
            for (int segment = 0; segment < journal.segmentCount(); segment++) {
                inquiry.reach(journal.summary(segment).start());
                List<Found> found = new ArrayList<>();
                for (long position : ahead.get(segment)) {
                    inquiry.check();
                    examine(position, found);
                }
                report(found, out);
                count += found.size();
            }
        }
        if (count == 0 && condition == null && hasInlinedCopies()) {
            throw new NothingFound("No call of " + name + " was seen" + inquiry.scope()
                    + ". It is inlined, and a call shows only if it runs the first instruction of its copy.");
        }
        if (count == 0) {
            throw new NothingFound(
                    condition == null
                            ? name + " was never called" + inquiry.scope() + "."
                            : "No call of " + name + " meets the condition" + inquiry.scope() + ".");
        }
    }

    /** The positions in a segment at which one of the addresses is reached. Any thread may call it. */
    private long[] arrivals(int segment) {
        LongArrayList positions = new LongArrayList();
        if (inquiry.mayRun(segment, addresses)) {
            Trace trace = inquiry.history().segment(segment).trace();
            for (int run = 0; run < trace.runs(); run++) {
                for (int i = 0; addresses.test(trace.blockId(run)) && i < trace.length(run); i++) {
                    if (addresses.indexOf(trace.block(run).address(i)) >= 0) {
                        positions.addLong(trace.position(run) + i);
                    }
                }
            }
        }
        return positions.toLongArray();
    }

    private void examine(long position, List<Found> found) {
        int thread = inquiry.history().runningThread(position);
        ModuleMap modules = inquiry.modules(thread, position);
        Entry entry = entriesIn(modules).get(inquiry.history().pc(thread, position));
        if (entry == null || (!entry.inlined() && loopsBack(thread, position, entry, modules))) {
            return;
        }
        long body = bodyAfter(thread, position, entry);
        long at = body >= 0 ? body : position;
        if (condition == null || (body >= 0 && holds(condition, entry, inquiry.context(thread, at)))) {
            Site site = inquiry.plainSite(thread, at, body >= 0 ? entry.body() : entry.address());
            String function = entry.function() != null ? entry.function().name() : site.function();
            site = new Site(at, thread, site.pc(), function, site.line(), null);
            found.add(new Found(position, entry, site, arguments(entry, thread, body)));
        }
    }

    /** A loop at the very top of a function comes back to its first instruction without a call. */
    private boolean loopsBack(int thread, long position, Entry entry, ModuleMap modules) {
        long previous = inquiry.history().previousInstruction(thread, position);
        if (previous < 0) {
            return false;
        }
        Trace trace = inquiry.history().segment(journal.segmentAt(previous)).trace();
        CodeBlock block = trace.block(trace.runAt(previous));
        return (block.flow() == Flow.BRANCH || block.flow() == Flow.JUMP)
                && modules.symbolAt(trace.addressAt(previous))
                        .filter(symbol -> symbol.address() == entry.address())
                        .isPresent();
    }

    /** Where the thread has got through the prologue, or -1. */
    private long bodyAfter(int thread, long position, Entry entry) {
        long at = position;
        for (int i = 0; i < MAX_PROLOGUE_INSTRUCTIONS; i++) {
            if (inquiry.history().pc(thread, at) == entry.body()) {
                return at;
            }
            long next = inquiry.history().nextInstruction(thread, at);
            if (next < 0) {
                break;
            }
            at = next + 1;
        }
        return -1;
    }

    private boolean holds(String text, Entry entry, Context context) {
        Expression expression = conditions.computeIfAbsent(entry, unused -> {
            Expression parsed = Expression.parse(text, frameOf(entry, context), workspace);
            parsed.checkNames();
            return parsed;
        });
        try {
            return expression.isTrue(frameOf(entry, context));
        } catch (ValueException | UnmappedException e) {
            throw new QueryException("The condition cannot be evaluated for the call at position "
                    + context.target().position() + ": " + e.getMessage());
        }
    }

    /** The function's own frame, which is not the innermost if it starts with an inlined call. */
    private static Context frameOf(Entry entry, Context top) {
        for (Optional<Frame> frame = Optional.of(top.frame());
                frame.isPresent();
                frame = frame.get().caller()) {
            if (frame.get()
                    .function()
                    .map(each -> each.function().equals(entry.function()))
                    .orElse(true)) {
                return top.inFrame(frame.get());
            }
            if (frame.get().kind() != Frame.Kind.INLINED) {
                break;
            }
        }
        return top;
    }

    private List<String> arguments(Entry entry, int thread, long body) {
        Subprogram function = entry.function();
        if (function == null) {
            return List.of();
        }
        if (body < 0 || !inquiry.hasData()) {
            return function.parameters().stream()
                    .map(parameter -> parameter.name() + "=" + UNAVAILABLE)
                    .toList();
        }
        Context context = frameOf(entry, inquiry.context(thread, body));
        ValuePrinter printer = new ValuePrinter(context, workspace.options().withPretty(false));
        List<String> words = new ArrayList<>();
        for (NamedValue argument : FrameValues.arguments(context)) {
            words.add(argument.name() + "=" + printer.printBrief(argument.value()));
        }
        return words;
    }

    private void report(List<Found> found, Consumer<Call> out) {
        Returns.End[] ends = new Returns.End[found.size()];
        Returns returns = inquiry.hasData() && !found.isEmpty() ? new Returns(inquiry) : null;
        for (int i = found.size() - 1; returns != null && i >= 0; i--) {
            Found call = found.get(i);
            if (!call.entry().inlined() && call.entry().function() != null) {
                ends[i] = returns.ofEarlierCall(call.site().thread(), call.entered());
            }
        }
        for (int i = 0; i < found.size(); i++) {
            inquiry.check();
            Found call = found.get(i);
            out.accept(new Call(call.site(), call.arguments(), outcome(call, ends[i])));
        }
    }

    private boolean hasInlinedCopies() {
        return entries.values().stream().flatMap(each -> each.values().stream()).anyMatch(Entry::inlined);
    }

    private String outcome(Found call, Returns.@Nullable End end) {
        Subprogram function = call.entry().function();
        if (function == null || call.entry().inlined()) {
            return function == null ? "" : "(inlined)";
        }
        if (end == null) {
            return function.type().strip().target().strip().kind() == Type.Kind.VOID ? "" : "= " + UNAVAILABLE;
        }
        if (!end.returned()) {
            return "(did not return)";
        }
        int thread = call.site().thread();
        LoadedFunction loaded =
                new LoadedFunction(function, Objects.requireNonNull(call.entry().module()));
        Optional<Value> result = ReturnValues.of(inquiry.context(thread, end.position()), loaded);
        if (result.isPresent() && !result.get().isAvailable()) {
            OptionalLong address = ReturnValues.addressAtEntry(inquiry.context(thread, call.entered()), loaded);
            if (address.isPresent()) {
                result = Optional.of(Value.at(
                        inquiry.context(thread, end.position()), result.get().type(), address.getAsLong()));
            }
        }
        Context context = inquiry.context(thread, end.position());
        return result.map(value ->
                        "= " + new ValuePrinter(context, workspace.options().withPretty(false)).printNested(value))
                .orElse("");
    }
}
