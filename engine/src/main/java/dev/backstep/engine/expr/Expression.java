package dev.backstep.engine.expr;

import dev.backstep.arch.Architecture;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A parsed expression. Type names are settled when it is parsed. Other names mean what they mean in the frame where it
 * is evaluated, and are looked up once for each instruction at which that happens.
 */
public final class Expression {
    private static final int MAX_PLACES_KEPT = 64;

    private final String text;
    private final Node root;
    private final List<Node.Name> mentioned;
    private final boolean assigns;
    private final Names parsedWith;
    private final Workspace workspace;
    private final List<Names> places = new ArrayList<>();
    private @Nullable Names pinned;

    private Expression(
            String text, Node root, List<Node.Name> mentioned, boolean assigns, Names parsedWith, Workspace workspace) {
        this.text = text;
        this.root = root;
        this.mentioned = mentioned;
        this.assigns = assigns;
        this.parsedWith = parsedWith;
        this.workspace = workspace;
    }

    public static Expression parse(String text, Context where, Workspace workspace) {
        return parse(text, Names.of(where.frame()), where.architecture(), workspace);
    }

    /** For a condition at a place where no thread need stand. */
    public static Expression parse(
            String text, ModuleMap modules, CodePlace place, Architecture architecture, Workspace workspace) {
        return parse(text, Names.at(modules, place), architecture, workspace);
    }

    private static Expression parse(String text, Names names, Architecture architecture, Workspace workspace) {
        Parser parser = new Parser(text, names, architecture);
        Node root = parser.whole();
        return new Expression(text, root, parser.mentioned(), parser.assigns(), names, workspace);
    }

    /** Evaluates expressions that have commas between them. */
    public static List<Value> evaluateList(String text, Context context, Workspace workspace) {
        Node.Evaluation evaluation = new Node.Evaluation(context, Names.of(context.frame()), workspace);
        return new Parser(text, evaluation.names(), context.architecture())
                .wholeList().stream().map(node -> node.evaluate(evaluation)).toList();
    }

    /** The type that the text names; empty if it is an expression. */
    public static Optional<Type> parseType(String text, Context where) {
        return new Parser(text, Names.of(where.frame()), where.architecture()).wholeType();
    }

    public String text() {
        return text;
    }

    /** Whether evaluating it may change the program's memory or registers. */
    public boolean assigns() {
        return assigns;
    }

    /** Throws unless every name has a meaning where it was parsed. */
    public void checkNames() {
        mentioned.forEach(parsedWith::bind);
    }

    /** The same expression, with its names keeping the meaning that they have in a frame, wherever it is evaluated. */
    public Expression pinned(Context where) {
        Expression copy = new Expression(text, root, mentioned, assigns, parsedWith, workspace);
        copy.pinned = Names.of(where.frame());
        return copy;
    }

    public Value evaluate(Context context) {
        return root.evaluate(new Node.Evaluation(context, namesIn(context.frame()), workspace));
    }

    public boolean isTrue(Context context) {
        return evaluate(context).isTrue();
    }

    /** Its type, found without any side effect, and even if its value cannot be read. */
    public Type type(Context context) {
        return evaluate(context.forTypesOnly()).type();
    }

    /** The innermost of the blocks whose variables it uses; empty if it needs no frame. */
    public Optional<Scope> innermostScope(Context context) {
        Names names = namesIn(context.frame());
        List<BoundVariable> locals = mentioned.stream()
                .flatMap(name -> names.find(name).stream())
                .map(Names.Binding::local)
                .filter(Objects::nonNull)
                .filter(variable -> !Value.of(context, variable).isStatic())
                .toList();
        Scope scope = locals.isEmpty() ? null : context.frame().scope().orElse(null);
        while (scope != null && !(scope instanceof Subprogram)) {
            Scope block = scope;
            if (locals.stream().anyMatch(local -> block.variables().contains(local.variable()))) {
                break;
            }
            scope = scope.parent();
        }
        return Optional.ofNullable(scope);
    }

    private Names namesIn(Frame frame) {
        if (pinned != null) {
            pinned = pinned.under(frame.modules());
            return pinned;
        }
        for (Names names : places) {
            if (names.isFor(frame)) {
                return names;
            }
        }
        if (places.size() == MAX_PLACES_KEPT) {
            places.clear();
        }
        Names names = Names.of(frame);
        places.add(names);
        return names;
    }
}
