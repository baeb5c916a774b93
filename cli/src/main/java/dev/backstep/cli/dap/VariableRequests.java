package dev.backstep.cli.dap;

import dev.backstep.arch.RegisterSet;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Failures;
import dev.backstep.cli.TerminalText;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.TypeSpelling;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.values.Children;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.NamedValue;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.eclipse.lsp4j.debug.EvaluateResponse;
import org.eclipse.lsp4j.debug.Scope;
import org.eclipse.lsp4j.debug.ScopesResponse;
import org.eclipse.lsp4j.debug.ValueFormat;
import org.eclipse.lsp4j.debug.Variable;
import org.eclipse.lsp4j.debug.VariablesArguments;
import org.eclipse.lsp4j.debug.VariablesArgumentsFilter;
import org.eclipse.lsp4j.debug.VariablesResponse;
import org.jspecify.annotations.Nullable;

/** Scopes, variables a page at a time, and expressions. */
final class VariableRequests {
    /** The most children in one answer. */
    private static final int MAX_CHILDREN = 10_000;

    private static final int MAX_VALUE_CHARS = 1000;

    private interface Pager {
        List<NamedValue> page(int start, int count);
    }

    /** Something that the editor can unfold. */
    private record Parent(Context context, boolean indexed, Pager children) {}

    private final Debugger debugger;
    private final Handles<Parent> parents;

    VariableRequests(Debugger debugger) {
        this.debugger = debugger;
        this.parents = new Handles<>(debugger);
    }

    ScopesResponse scopes(Context context) {
        Scope locals = scope("Locals", "locals", context, () -> {
            List<NamedValue> all = new ArrayList<>(FrameValues.arguments(context));
            all.addAll(FrameValues.locals(context));
            return all;
        });
        Scope registers = scope(
                "Registers",
                "registers",
                context,
                () -> debugger.target().architecture().registers().group(RegisterSet.Group.GENERAL).stream()
                        .map(register -> new NamedValue(register.name(), evaluate("$" + register.name(), context)))
                        .toList());
        ScopesResponse response = new ScopesResponse();
        response.setScopes(new Scope[] {locals, registers});
        return response;
    }

    VariablesResponse variables(VariablesArguments arguments) {
        Parent parent = parents.get(arguments.getVariablesReference());
        int start = Math.max(0, Objects.requireNonNullElse(arguments.getStart(), 0));
        int count = Objects.requireNonNullElse(arguments.getCount(), 0);
        boolean wanted = arguments.getFilter() == null
                || (arguments.getFilter() == VariablesArgumentsFilter.INDEXED) == parent.indexed;
        List<NamedValue> children = wanted
                ? parent.children.page(start, count <= 0 ? MAX_CHILDREN : Math.min(count, MAX_CHILDREN))
                : List.of();
        VariablesResponse response = new VariablesResponse();
        response.setVariables(children.stream()
                .map(child -> describe(parent.context, child, arguments.getFormat()))
                .toArray(Variable[]::new));
        return response;
    }

    /** The child of a scope or a value that was shown under a name. */
    Value child(int reference, String name) {
        Parent parent = parents.get(reference);
        String index = name.replaceAll("^\\[|]$", "");
        List<NamedValue> candidates = parent.indexed && index.matches("\\d{1,9}")
                ? parent.children.page(Integer.parseInt(index), 1)
                : parent.children.page(0, MAX_CHILDREN);
        return candidates.stream()
                .filter(child -> child.name().equals(name))
                .findFirst()
                .map(NamedValue::value)
                .orElseThrow(() -> new CommandFailure("There is no variable " + name + " here."));
    }

    Value evaluate(String expression, Context context) {
        return Expression.parse(expression, context, debugger.workspace()).evaluate(context);
    }

    EvaluateResponse result(Context context, Value value, @Nullable ValueFormat format) {
        Variable described = describe(context, new NamedValue("", value), format);
        EvaluateResponse response = new EvaluateResponse();
        response.setResult(described.getValue());
        response.setType(described.getType());
        response.setVariablesReference(described.getVariablesReference());
        response.setIndexedVariables(described.getIndexedVariables());
        response.setNamedVariables(described.getNamedVariables());
        response.setMemoryReference(described.getMemoryReference());
        return response;
    }

    private Scope scope(String name, String hint, Context context, Supplier<List<NamedValue>> members) {
        Scope scope = new Scope();
        scope.setName(name);
        scope.setPresentationHint(hint);
        scope.setVariablesReference(parents.add(new Parent(
                context,
                false,
                (start, count) ->
                        members.get().stream().skip(start).limit(count).toList())));
        return scope;
    }

    /** One variable that cannot be read must not spoil the list that it is in. */
    private Variable describe(Context context, NamedValue named, @Nullable ValueFormat format) {
        Variable variable = new Variable();
        variable.setName(TerminalText.line(named.name()));
        Value value = named.value();
        PrintOptions options = debugger.workspace().options();
        try {
            String text = new ValuePrinter(
                            context,
                            format != null && Boolean.TRUE.equals(format.getHex()) ? options.withFormat('x') : options)
                    .printNested(value);
            variable.setValue(TerminalText.line(
                    text.length() > MAX_VALUE_CHARS ? text.substring(0, MAX_VALUE_CHARS) + "..." : text));
            variable.setType(TerminalText.line(TypeSpelling.declare(value.type(), "")));
            if (value.type().strip().kind() == Type.Kind.POINTER && value.isAvailable()) {
                variable.setMemoryReference(MemoryRequests.reference(value.asAddress()));
            } else {
                value.address().ifPresent(address -> variable.setMemoryReference(MemoryRequests.reference(address)));
            }
            addChildren(variable, context, value);
        } catch (RuntimeException e) {
            variable.setValue(Objects.requireNonNullElse(variable.getValue(), "<error: " + Failures.describe(e) + ">"));
        }
        return variable;
    }

    private void addChildren(Variable variable, Context context, Value value) {
        int children = (int) Math.min(Children.count(context, value), Integer.MAX_VALUE);
        if (children > 0) {
            boolean indexed = Children.isIndexed(context, value);
            variable.setVariablesReference(parents.add(
                    new Parent(context, indexed, (start, count) -> Children.page(context, value, start, count))));
            variable.setIndexedVariables(indexed ? children : null);
            variable.setNamedVariables(indexed ? null : children);
        }
    }
}
