package dev.backstep.cli.dap;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Failures;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.control.Breakpoint;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Watchpoint;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.MemoryRange;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.lsp4j.debug.BreakpointEventArguments;
import org.eclipse.lsp4j.debug.DataBreakpoint;
import org.eclipse.lsp4j.debug.DataBreakpointAccessType;
import org.eclipse.lsp4j.debug.DataBreakpointInfoArguments;
import org.eclipse.lsp4j.debug.DataBreakpointInfoResponse;
import org.eclipse.lsp4j.debug.SetBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetDataBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetFunctionBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetInstructionBreakpointsArguments;
import org.eclipse.lsp4j.debug.Source;
import org.eclipse.lsp4j.debug.SourceBreakpoint;
import org.jspecify.annotations.Nullable;

/**
 * The editor's breakpoints. It replaces a whole group at a time (a file's, or all of one other kind), and may do so
 * before there is a program; it hears by an event when one is bound later.
 */
final class BreakpointRequests {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{([^{}]+)}");

    /** One breakpoint as the editor asked for it. */
    private static final class Wanted {
        final org.eclipse.lsp4j.debug.Breakpoint shown = new org.eclipse.lsp4j.debug.Breakpoint();
        final String stopReason;
        final Function<Debuggee, Breakpoint> create;

        @Nullable
        Breakpoint made;

        Wanted(String stopReason, Function<Debuggee, Breakpoint> create) {
            this.stopReason = stopReason;
            this.create = create;
        }
    }

    /** How the editor knows a breakpoint that was hit. */
    record Identity(int id, String stopReason) {}

    private final Editor editor;
    private final Map<String, List<Wanted>> groups = new LinkedHashMap<>();
    private final Map<String, Value> watchable = new HashMap<>();
    private @Nullable Debuggee debuggee;
    private int lastId;

    BreakpointRequests(Editor editor) {
        this.editor = editor;
    }

    /** Makes those that were asked for early. */
    void bindTo(Debuggee launched) {
        debuggee = launched;
        all().forEach(this::make);
        reportChanges();
    }

    org.eclipse.lsp4j.debug.Breakpoint[] setLines(SetBreakpointsArguments arguments) {
        Source source = arguments.getSource();
        List<Wanted> group = new ArrayList<>();
        for (SourceBreakpoint asked : Objects.requireNonNullElse(arguments.getBreakpoints(), new SourceBreakpoint[0])) {
            Wanted wanted = onCode(
                    "breakpoint",
                    in -> in.sources.line(source, editor.ourLine(asked.getLine())),
                    asked.getCondition(),
                    asked.getHitCondition(),
                    asked.getLogMessage());
            wanted.shown.setLine(asked.getLine());
            group.add(wanted);
        }
        return replace("file " + Objects.requireNonNullElse(source.getPath(), source.getSourceReference()), group);
    }

    org.eclipse.lsp4j.debug.Breakpoint[] setFunctions(SetFunctionBreakpointsArguments arguments) {
        return replace(
                "functions",
                Stream.of(arguments.getBreakpoints())
                        .map(asked -> onCode(
                                "function breakpoint",
                                in -> new CodeSpec.Function(null, asked.getName()),
                                asked.getCondition(),
                                asked.getHitCondition(),
                                null))
                        .toList());
    }

    org.eclipse.lsp4j.debug.Breakpoint[] setInstructions(SetInstructionBreakpointsArguments arguments) {
        return replace(
                "instructions",
                Stream.of(arguments.getBreakpoints())
                        .map(asked -> onCode(
                                "instruction breakpoint",
                                in -> new CodeSpec.Address(
                                        MemoryRequests.address(asked.getInstructionReference(), asked.getOffset())),
                                asked.getCondition(),
                                asked.getHitCondition(),
                                null))
                        .toList());
    }

    org.eclipse.lsp4j.debug.Breakpoint[] setData(SetDataBreakpointsArguments arguments) {
        return replace(
                "data", Stream.of(arguments.getBreakpoints()).map(this::onData).toList());
    }

    /** A data breakpoint watches the memory that a variable has now, so it holds whatever frame the program is in. */
    DataBreakpointInfoResponse describeData(Debuggee in, DataBreakpointInfoArguments arguments) {
        Integer parent = arguments.getVariablesReference();
        Value value = parent == null || parent == 0
                ? in.variables.evaluate(arguments.getName(), in.stacks.context(arguments.getFrameId()))
                : in.variables.child(parent, arguments.getName());
        DataBreakpointInfoResponse response = new DataBreakpointInfoResponse();
        if (in.debugger.target().kind() == Target.Kind.BRANCH_TRACE) {
            response.setDescription("A branch trace holds no data to watch.");
        } else if (value.memory().isEmpty()) {
            response.setDescription(arguments.getName() + " is not in memory here.");
        } else {
            String id = arguments.getName() + " at "
                    + MemoryRequests.reference(value.memory().get().address());
            watchable.put(id, value);
            response.setDataId(id);
            response.setDescription(id);
            response.setAccessTypes(DataBreakpointAccessType.values());
        }
        return response;
    }

    Optional<Identity> identify(Breakpoint hit) {
        return all().filter(wanted -> hit.equals(wanted.made))
                .findFirst()
                .map(wanted -> new Identity(wanted.shown.getId(), wanted.stopReason));
    }

    /** Tells the editor of those that were bound or unbound as libraries came and went. */
    void reportChanges() {
        all().filter(this::update).forEach(wanted -> {
            BreakpointEventArguments event = new BreakpointEventArguments();
            event.setReason("changed");
            event.setBreakpoint(wanted.shown);
            editor.client().breakpoint(event);
        });
    }

    private Stream<Wanted> all() {
        return groups.values().stream().flatMap(List::stream);
    }

    private org.eclipse.lsp4j.debug.Breakpoint[] replace(String key, List<Wanted> group) {
        for (Wanted old : Objects.requireNonNullElse(groups.put(key, group), List.<Wanted>of())) {
            if (debuggee != null && old.made != null) {
                debuggee.debugger.breakpoints().delete(old.made);
            }
        }
        for (Wanted wanted : group) {
            wanted.shown.setId(++lastId);
            make(wanted);
            update(wanted);
        }
        return group.stream().map(wanted -> wanted.shown).toArray(org.eclipse.lsp4j.debug.Breakpoint[]::new);
    }

    private void make(Wanted wanted) {
        try {
            wanted.made = debuggee == null ? null : wanted.create.apply(debuggee);
        } catch (RuntimeException e) {
            wanted.shown.setMessage(Failures.describe(e));
            editor.say("A breakpoint was not set: " + wanted.shown.getMessage());
        }
    }

    /** Brings what the editor is shown up to date, and says whether that changed it. */
    private boolean update(Wanted wanted) {
        Breakpoint made = wanted.made;
        if (made == null) {
            return false;
        }
        boolean bound = made instanceof Watchpoint || !made.sites().isEmpty();
        boolean changed = bound != wanted.shown.isVerified();
        wanted.shown.setVerified(bound);
        wanted.shown.setMessage(bound ? null : "No code for this is loaded at the current position.");
        made.sites().stream()
                .map(site -> site.place().line())
                .filter(Objects::nonNull)
                .findFirst()
                .ifPresent(line -> wanted.shown.setLine(editor.theirLine(line.line())));
        return changed;
    }

    private static Wanted onCode(
            String stopReason,
            Function<Debuggee, CodeSpec> spec,
            @Nullable String condition,
            @Nullable String hits,
            @Nullable String message) {
        return new Wanted(
                stopReason,
                in -> in.debugger
                        .breakpoints()
                        .add(spec.apply(in), conditions(condition, hits).andThen(breakpoint -> {
                            if (message != null && !message.isEmpty()) {
                                breakpoint.setLog(context -> fillIn(message, in, context) + "\n");
                            }
                        })));
    }

    private Wanted onData(DataBreakpoint asked) {
        DataBreakpointAccessType type = asked.getAccessType();
        Watchpoint.Access access = type == DataBreakpointAccessType.READ
                ? Watchpoint.Access.READ
                : type == DataBreakpointAccessType.READ_WRITE ? Watchpoint.Access.ANY : Watchpoint.Access.WRITE;
        return new Wanted("data breakpoint", in -> {
            Value value = watchable.get(asked.getDataId());
            if (value == null) {
                throw new CommandFailure("That data breakpoint belongs to another session.");
            }
            in.debugger.workspace().set("watched", pointerTo(value, in.debugger));
            return in.debugger
                    .breakpoints()
                    .watch("*$watched", access, true, conditions(asked.getCondition(), asked.getHitCondition()));
        });
    }

    /** For a bit field, a pointer to the bytes that hold it. */
    private static Value pointerTo(Value value, Debugger debugger) {
        MemoryRange memory = value.memory().orElseThrow();
        Type type = memory.length() == value.size()
                ? value.type()
                : Types.arrayOf(Types.basic(Type.Kind.UNSIGNED, "uint8_t", 1), memory.length());
        return Value.of(
                debugger.context(),
                Types.pointerTo(type, debugger.target().architecture().pointerBytes()),
                memory.address());
    }

    /** A hit condition is the number of the first hit that stops. */
    private static Consumer<Breakpoint> conditions(@Nullable String condition, @Nullable String hits) {
        return breakpoint -> {
            breakpoint.setCondition(condition == null || condition.isBlank() ? null : condition);
            if (hits != null && !hits.isBlank()) {
                String count = hits.replaceFirst("^\\s*>=", "").strip();
                if (!count.matches("\\d{1,18}")) {
                    throw new CommandFailure("A hit count is a number, such as 3 to stop from the third hit on.");
                }
                breakpoint.setIgnoreCount(Long.parseLong(count) - 1);
            }
        };
    }

    private static String fillIn(String message, Debuggee in, Context context) {
        ValuePrinter printer = new ValuePrinter(context, in.debugger.workspace().options());
        return PLACEHOLDER
                .matcher(message)
                .replaceAll(match ->
                        Matcher.quoteReplacement(printer.printNested(in.variables.evaluate(match.group(1), context))));
    }
}
