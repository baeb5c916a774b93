package dev.backstep.engine.expr;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.expr.Token.Kind;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.values.Arithmetic;
import dev.backstep.engine.values.Assignment;
import dev.backstep.engine.values.BuiltinTypes;
import dev.backstep.engine.values.Casts;
import dev.backstep.engine.values.Inheritance;
import dev.backstep.engine.values.Kinds;
import dev.backstep.engine.values.Layouts;
import dev.backstep.engine.values.Operator;
import dev.backstep.engine.values.Parts;
import dev.backstep.engine.values.RegisterValues;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.Views;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Turns an expression into nodes, by recursive descent with C's precedences. */
final class Parser {
    /** The binary operators, from the loosest to the tightest. GDB's {@code @} lies between shifts and sums. */
    private static final List<String> LEVELS =
            List.of("||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "@", "+ -", "* / %", ".* ->*");

    private static final Map<String, Integer> PRECEDENCE = precedences();
    private static final Set<String> ASSIGNMENTS =
            Set.of("=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=");
    private static final Set<String> MEASURES = Set.of("sizeof", "alignof", "_Alignof");
    private static final Map<String, UnaryOperator<Value>> PREFIXES = Map.of(
            "-", Arithmetic::negate,
            "+", Arithmetic::plus,
            "~", Arithmetic::complement,
            "!", value -> Arithmetic.truth(value.context(), !value.isTrue()),
            "*", Parts::dereference);
    private static final Map<String, BiFunction<Value, Type, Value>> NAMED_CASTS = Map.of(
            "static_cast", Casts::cast,
            "const_cast", Casts::cast,
            "reinterpret_cast", Casts::reinterpretCast,
            "dynamic_cast", Casts::dynamicCast);

    private final Tokens tokens;
    private final Architecture architecture;
    private final BuiltinTypes types;
    private final TypeParser typeParser;
    private final List<Node.Name> mentioned = new ArrayList<>();
    private boolean assigns;

    Parser(String text, Names names, Architecture architecture) {
        this.tokens = new Tokens(text);
        this.architecture = architecture;
        this.types = BuiltinTypes.of(architecture);
        this.typeParser = new TypeParser(tokens, names, types);
    }

    private static Map<String, Integer> precedences() {
        Map<String, Integer> levels = new HashMap<>();
        for (int level = 0; level < LEVELS.size(); level++) {
            for (String symbol : LEVELS.get(level).split(" ", -1)) {
                levels.put(symbol, level);
            }
        }
        return levels;
    }

    static boolean isKeyword(String word) {
        return MEASURES.contains(word) || NAMED_CASTS.containsKey(word);
    }

    /** The names from the program that have been read so far. */
    List<Node.Name> mentioned() {
        return mentioned;
    }

    /** Whether what has been read changes the program's data. */
    boolean assigns() {
        return assigns;
    }

    Node whole() {
        return ended(sequence());
    }

    /** The text as a type, if that is what it is. */
    Optional<Type> wholeType() {
        Type type = typeParser.tryType();
        return type == null ? Optional.empty() : Optional.of(ended(type));
    }

    /** The text as expressions with commas between them. */
    List<Node> wholeList() {
        return ended(list());
    }

    private <T> T ended(T result) {
        if (tokens.peek().kind() != Kind.END) {
            throw tokens.syntaxError();
        }
        return result;
    }

    private List<Node> list() {
        List<Node> nodes = new ArrayList<>();
        do {
            nodes.add(assignment());
        } while (tokens.accept(","));
        return nodes;
    }

    private Node sequence() {
        List<Node> nodes = list();
        Node last = nodes.remove(nodes.size() - 1);
        return nodes.isEmpty()
                ? last
                : evaluation -> {
                    nodes.forEach(node -> node.evaluate(evaluation));
                    return last.evaluate(evaluation);
                };
    }

    private Node assignment() {
        tokens.enter();
        Node node = binary(0);
        if (tokens.accept("?")) {
            Node condition = node;
            Node yes = sequence();
            tokens.expect(":");
            Node no = assignment();
            node = evaluation ->
                    condition.evaluate(evaluation).isTrue() ? chosen(yes, no, evaluation) : chosen(no, yes, evaluation);
        } else if (tokens.peek().kind() == Kind.SYMBOL
                && ASSIGNMENTS.contains(tokens.peek().text())) {
            String symbol = tokens.take().text();
            Operator operator = symbol.equals("=") ? null : Operator.of(symbol.substring(0, symbol.length() - 1));
            node = store(node, operator, assignment(), false);
        }
        tokens.leave();
        return node;
    }

    /** The branch that is taken has the type that it shares with the other. */
    private static Value chosen(Node taken, Node other, Node.Evaluation at) {
        Value value = taken.evaluate(at);
        return Kinds.isNumber(value.type()) ? Arithmetic.balanced(value, other.evaluate(at.forTypesOnly())) : value;
    }

    private Node store(Node place, @Nullable Operator operator, Node source, boolean givesOld) {
        if (place instanceof Node.History) {
            throw new ValueException("Left operand of assignment is not a modifiable lvalue.");
        }
        assigns |= !(place instanceof Node.Convenience);
        return evaluation -> {
            Value destination = place.evaluate(evaluation);
            Value value = source.evaluate(evaluation);
            Value old = givesOld ? Parts.referent(destination).copy() : null;
            value = operator == null ? value : Arithmetic.apply(operator, destination, value);
            if (!(place instanceof Node.Convenience variable)) {
                value = Assignment.assign(destination, value);
            } else if (!evaluation.context().isForTypesOnly()) {
                value = value.kind() == Type.Kind.FUNCTION ? Parts.decay(value) : Parts.referent(value);
                evaluation.workspace().set(variable.name(), value);
            }
            return old == null ? value : old;
        };
    }

    private Node binary(int loosest) {
        Node left = unary();
        while (true) {
            Integer level = tokens.peek().kind() == Kind.SYMBOL
                    ? PRECEDENCE.get(tokens.peek().text())
                    : null;
            if (level == null || level < loosest) {
                return left;
            }
            left = combine(tokens.take().text(), left, binary(level + 1));
        }
    }

    private static Node combine(String symbol, Node left, Node right) {
        return switch (symbol) {
            case "&&" ->
                at -> Arithmetic.truth(
                        at.context(),
                        left.evaluate(at).isTrue() && right.evaluate(at).isTrue());
            case "||" ->
                at -> Arithmetic.truth(
                        at.context(),
                        left.evaluate(at).isTrue() || right.evaluate(at).isTrue());
            case "@" -> at -> Parts.repeat(left.evaluate(at), right.evaluate(at).asLong());
            case ".*", "->*" -> at -> Parts.pointedMember(left.evaluate(at), right.evaluate(at));
            default -> {
                Operator operator = Operator.of(symbol);
                yield at -> Arithmetic.apply(operator, left.evaluate(at), right.evaluate(at));
            }
        };
    }

    private Node unary() {
        tokens.enter();
        Node node = prefixed();
        tokens.leave();
        return node;
    }

    private Node prefixed() {
        Token token = tokens.peek();
        UnaryOperator<Value> prefix = token.kind() == Kind.SYMBOL ? PREFIXES.get(token.text()) : null;
        if (prefix != null) {
            tokens.take();
            Node operand = unary();
            return at -> prefix.apply(operand.evaluate(at));
        }
        if (tokens.accept("&")) {
            Node operand = unary();
            return at -> Parts.addressOf(evenIfUndescribed(operand, at));
        }
        if (tokens.accept("++") || tokens.accept("--")) {
            return step(unary(), token, false);
        }
        if (token.kind() == Kind.NAME && MEASURES.contains(token.text())) {
            return measure(tokens.take().is("sizeof"));
        }
        Type cast = bracketedType("(", ")");
        if (cast != null) {
            Node operand = unary();
            return at -> {
                Value value = evenIfUndescribed(operand, at);
                return value.type().equals(BuiltinTypes.UNDESCRIBED_DATA) ? value.as(cast) : Casts.cast(value, cast);
            };
        }
        Type placed = bracketedType("{", "}");
        if (placed != null) {
            Node operand = unary();
            return at -> Value.at(at.context(), placed, operand.evaluate(at).asAddress());
        }
        return postfixed();
    }

    private static Value evenIfUndescribed(Node node, Node.Evaluation at) {
        return node instanceof Node.Name name ? at.names().bind(name).reader().apply(at.context()) : node.evaluate(at);
    }

    private Node step(Node place, Token direction, boolean givesOld) {
        return store(
                place, direction.is("++") ? Operator.ADD : Operator.SUBTRACT, Literals.number("1", types), givesOld);
    }

    private @Nullable Type bracketedType(String open, String close) {
        int start = tokens.mark();
        Type type = tokens.accept(open) ? typeParser.tryType() : null;
        if (type == null) {
            tokens.reset(start);
        } else {
            tokens.expect(close);
        }
        return type;
    }

    private Node measure(boolean size) {
        Type written = bracketedType("(", ")");
        Node operand = written == null ? unary() : at -> Value.at(at.context(), written, 0);
        return at -> {
            Type type = operand.evaluate(at.forTypesOnly()).type();
            if (type.equals(BuiltinTypes.UNDESCRIBED_DATA)) {
                throw new ValueException("The size of a variable without debug information is not known.");
            }
            type = Kinds.isReference(type) ? type.strip().target() : type;
            long bytes = size ? Layouts.size(at.context(), type) : Layouts.alignment(at.context(), type);
            return Value.of(at.context(), types.named("unsigned long"), bytes);
        };
    }

    private Node postfixed() {
        Node node = primary();
        while (true) {
            Node operand = node;
            Token token = tokens.peek();
            if (tokens.accept("[")) {
                Node index = sequence();
                tokens.expect("]");
                node = at -> subscript(operand.evaluate(at), index.evaluate(at));
            } else if (tokens.accept(".") || tokens.accept("->")) {
                node = member(operand, token.is("->"));
            } else if (tokens.accept("++") || tokens.accept("--")) {
                node = step(operand, token, true);
            } else if (token.is("@") && tokens.peek(1).is("entry") && operand instanceof Node.Name name) {
                tokens.reset(tokens.mark() + 2);
                node = at -> atEntry(name, at);
            } else if (tokens.accept("(")) {
                node = call(operand);
            } else {
                return node;
            }
        }
    }

    private static Value subscript(Value left, Value right) {
        Optional<Value> mapped = Views.valueFor(Parts.referent(left), right);
        if (mapped.isPresent()) {
            return mapped.get();
        }
        return Kinds.isInteger(left.type())
                        && !Kinds.isNumber(Parts.referent(right).type())
                ? Parts.element(right, left.asLong())
                : Parts.element(left, right.asLong());
    }

    private static Value atEntry(Node.Name name, Node.Evaluation at) {
        BoundVariable parameter = at.names().bind(name).local();
        if (parameter == null
                || !parameter.variable().isParameter()
                || !parameter.variable().name().equals(name.name())) {
            throw new ValueException(
                    "@entry can be used only for function parameters, not for \"" + name.name() + "\"");
        }
        return Value.atEntry(at.context(), parameter);
    }

    private Node member(Node object, boolean arrow) {
        String name = tokens.peek().kind() == Kind.QUOTED_NAME ? tokens.take().text() : memberName();
        if (tokens.accept("(")) {
            tokens.expect(")");
            return at -> Functions.method(object.evaluate(at), name, arrow);
        }
        int scope = name.lastIndexOf("::");
        if (scope <= 0) {
            return at -> Parts.member(object.evaluate(at), name, arrow);
        }
        return at -> {
            String base = name.substring(0, scope);
            Value whole = Parts.referent(object.evaluate(at));
            whole = whole.kind() == Type.Kind.POINTER ? Parts.dereference(whole) : whole;
            Type owner = Inheritance.named(whole.type(), base)
                    .or(() -> at.names().type(base))
                    .orElseThrow(() -> new ValueException("No type named " + base + "."));
            return Parts.member(Inheritance.asBase(whole, owner), name.substring(scope + 2), arrow);
        };
    }

    private String memberName() {
        return tokens.peek().kind() == Kind.NAME && !tokens.peek(1).is("::")
                ? tokens.take().text()
                : typeParser.qualifiedName();
    }

    private Node call(Node callee) {
        String name = callee instanceof Node.Name named
                ? named.name()
                : callee instanceof Node.Convenience variable ? "$" + variable.name() : "";
        if (callee instanceof Node.Name) {
            mentioned.remove(mentioned.size() - 1);
        }
        List<Node> arguments = tokens.peek().is(")") ? List.of() : list();
        tokens.expect(")");
        return Functions.call(name, arguments);
    }

    private Node primary() {
        Token token = tokens.peek();
        if (tokens.accept("(")) {
            Node inner = sequence();
            tokens.expect(")");
            return inner;
        }
        if (tokens.accept("{")) {
            List<Node> elements = list();
            tokens.expect("}");
            return at -> Literals.array(
                    at.context(),
                    elements.stream().map(each -> each.evaluate(at)).toList());
        }
        return switch (token.kind()) {
            case NUMBER -> Literals.number(tokens.take().text(), types);
            case CHARACTER -> Literals.character(tokens.take().text(), types);
            case STRING -> string();
            case DOLLAR -> dollar(tokens.take().text());
            case QUOTED_NAME -> {
                tokens.take();
                yield tokens.accept("::") ? name(token.text(), typeParser.qualifiedName()) : name("", token.text());
            }
            default -> NAMED_CASTS.containsKey(token.text()) ? namedCast() : name("", typeParser.qualifiedName());
        };
    }

    private Node name(String file, String name) {
        Node.Name node = new Node.Name(file, name);
        mentioned.add(node);
        return node;
    }

    private Node string() {
        List<String> parts = new ArrayList<>();
        while (tokens.peek().kind() == Kind.STRING) {
            parts.add(tokens.take().text());
        }
        return Literals.string(parts, types);
    }

    private Node namedCast() {
        BiFunction<Value, Type, Value> cast =
                NAMED_CASTS.getOrDefault(tokens.take().text(), Casts::cast);
        tokens.expect("<");
        Type type = typeParser.type();
        tokens.expect(">");
        tokens.expect("(");
        Node operand = sequence();
        tokens.expect(")");
        return at -> cast.apply(operand.evaluate(at), type);
    }

    private Node dollar(String text) {
        if (text.matches("\\$\\$?[0-9]{0,9}")) {
            boolean back = text.startsWith("$$");
            String digits = text.substring(back ? 2 : 1);
            int number = digits.isEmpty() ? (back ? 1 : 0) : Integer.parseInt(digits);
            return new Node.History(back ? -number : number);
        }
        String name = text.substring(1);
        Optional<Register> register = architecture.registers().named(name);
        if (register.isPresent()) {
            return at -> RegisterValues.of(at.context(), register.get());
        }
        return switch (name) {
            case "_thread" ->
                at -> Value.of(at.context(), types.named("int"), at.context().thread());
            case "_inferior" ->
                at -> Value.of(at.context(), types.named("int"), at.context().process());
            case "_position" ->
                at -> Value.of(
                        at.context(),
                        types.named("long long"),
                        at.context().target().position());
            default -> new Node.Convenience(name);
        };
    }
}
