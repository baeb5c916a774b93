package dev.backstep.dwarf.demangle;

import static dev.backstep.dwarf.demangle.Node.shape;

import dev.backstep.dwarf.demangle.Node.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Parses the names and types of the Itanium C++ ABI's mangling. Methods are named after its grammar. */
final class CppParser {
    private final Cursor in;
    private final CppExpressionParser expressions;
    private final List<Node> substitutions = new ArrayList<>();
    /** The latest identifier outside template arguments: what a constructor is called. */
    private String className = "";
    /** The qualifiers of the latest nested name, which belong after a member function's parameters. */
    private String memberQualifiers = "";

    private boolean inConversion;

    CppParser(String symbol) {
        in = new Cursor(symbol, "_Z".length());
        expressions = new CppExpressionParser(in, this);
    }

    /** The whole symbol: a LIST of the entity, and of the suffixes that name the compiler's clones of it. */
    Node symbol() {
        List<Node> parts = new ArrayList<>(List.of(encoding()));
        while (in.accept(".")) {
            StringBuilder suffix = new StringBuilder(".").append(in.next());
            while (Character.isLetterOrDigit(in.peek())
                    || in.peek() == '_'
                    || (in.peek() == '.' && Character.isDigit(in.peek(1)))) {
                suffix.append(in.next());
            }
            parts.add(Node.name(" [clone " + suffix + "]"));
        }
        Malformed.unless(in.rest().isEmpty());
        return Node.list(parts);
    }

    Node encoding() {
        return in.nested(() -> {
            if (in.seesAny("TG")) {
                return specialName();
            }
            Node name = name();
            Node qualifiers = Node.name(memberQualifiers);
            if (in.peek() == 0 || in.seesAny("E.")) {
                return name;
            }
            Node result = hasResult(name) ? type() : null;
            Node parameters = parameters();
            return Node.of(
                    Kind.ENCODING,
                    "",
                    name,
                    result == null
                            ? Node.of(Kind.FUNCTION, "", parameters, qualifiers)
                            : Node.of(Kind.FUNCTION, "", parameters, qualifiers, result));
        });
    }

    private static boolean hasResult(Node name) {
        if (name.is(Kind.LOCAL)) {
            return hasResult(name.part(1));
        }
        Node last = name.is(Kind.TEMPLATE) ? name.part(0) : null;
        return last != null && !(last.is(Kind.SCOPED) ? last.part(1) : last).is(Kind.RESULTLESS);
    }

    private Node specialName() {
        Node simple = labelled(CppCodes.ABOUT_TYPES, this::type);
        simple = simple != null ? simple : labelled(CppCodes.ABOUT_NAMES, this::name);
        simple = simple != null ? simple : labelled(CppCodes.ABOUT_FUNCTIONS, this::encoding);
        if (simple != null) {
            return simple;
        } else if (in.accept("TC")) {
            Node derived = type();
            in.until('_');
            return shape("construction vtable for %-in-%", type(), derived);
        } else if (in.accept("TA")) {
            return shape("template parameter object for %", templateArgument());
        } else if (in.accept("GR")) {
            Node name = name();
            return shape("reference temporary #" + (in.peek() == 0 ? 0 : sequenceNumber()) + " for %", name);
        }
        in.expect("T");
        boolean covariant = in.accept("c");
        String label = covariant ? "covariant return" : in.sees("v") ? "virtual" : "non-virtual";
        for (int offsets = covariant ? 2 : 1; offsets > 0; offsets--) {
            Malformed.unless(in.seesAny("hv"));
            if (in.next() == 'v') {
                in.until('_');
            }
            in.until('_');
        }
        return shape(label + " thunk to %", encoding());
    }

    private @Nullable Node labelled(Map<String, String> labels, Supplier<Node> subject) {
        for (Map.Entry<String, String> label : labels.entrySet()) {
            if (in.accept(label.getKey())) {
                return shape(label.getValue() + " %", subject.get());
            }
        }
        return null;
    }

    private Node name() {
        return in.nested(() -> {
            if (in.accept("N")) {
                return nestedName();
            } else if (in.accept("Z")) {
                return localName();
            }
            boolean substituted = in.sees("S") && !in.sees("St");
            Node name = substituted
                    ? substitution()
                    : in.accept("St") ? scoped(Node.name("std"), unqualifiedName()) : unqualifiedName();
            if (in.sees("I")) {
                name = template(substituted ? name : remember(name));
            }
            memberQualifiers = "";
            return name;
        });
    }

    private Node nestedName() {
        String qualifiers = qualifiers() + (in.accept("R") ? " &" : in.accept("O") ? " &&" : "");
        Node name = prefix(true);
        memberQualifiers = qualifiers;
        return name;
    }

    /** The components of a name up to an E. */
    Node prefix(boolean substitutable) {
        Node name = null;
        while (name == null || !in.accept("E")) {
            if (name == null && in.sees("S")) {
                name = in.accept("St") ? Node.name("std") : substitution();
                continue;
            } else if (name != null && in.accept("M")) {
                continue;
            } else if (name != null && in.sees("I")) {
                name = template(name);
            } else if (name == null && in.sees("T")) {
                name = templateParameter();
            } else if (name == null && (in.sees("Dt") || in.sees("DT"))) {
                name = type();
            } else {
                name = name == null ? unqualifiedName() : scoped(name, unqualifiedName());
            }
            if (substitutable && !in.sees("E")) {
                remember(name);
            }
        }
        return name;
    }

    private Node localName() {
        Node function = encoding();
        in.expect("E");
        if (in.accept("d")) {
            function = Node.of(Kind.LOCAL, "", function, Node.name("{default arg#" + (number() + 1) + "}"));
        }
        Node entity = in.accept("s") ? Node.name("string literal") : name();
        discriminator();
        return Node.of(Kind.LOCAL, "", function, entity);
    }

    private void discriminator() {
        if (in.accept("__")) {
            in.until('_');
        } else if (in.peek() == '_' && Character.isDigit(in.peek(1))) {
            in.next();
            in.decimal();
        }
    }

    Node unqualifiedName() {
        Node name;
        if (in.seesDigit()) {
            name = sourceName();
        } else if (in.accept("L")) {
            name = sourceName();
            discriminator();
        } else if (in.accept("Ut")) {
            name = remember(Node.name("{unnamed type#" + (number() + 1) + "}"));
        } else if (in.accept("Ul")) {
            Node parameters = parameters();
            in.expect("E");
            name = Node.of(Kind.LAMBDA, Integer.toString(number() + 1), parameters);
        } else if (in.accept("DC")) {
            name = shape("[%]", until("E", this::sourceName));
        } else if (in.seesAny("CD")) {
            name = constructorOrDestructor();
        } else {
            name = operatorName();
        }
        for (String outer = className; in.accept("B"); className = outer) {
            name = Node.of(name.is(Kind.RESULTLESS) ? Kind.RESULTLESS : Kind.FORMAT, "%[abi:%]", name, sourceName());
        }
        return name;
    }

    private Node constructorOrDestructor() {
        String tilde = in.next() == 'D' ? "~" : "";
        boolean inherited = in.accept("I");
        Malformed.unless(Character.isDigit(in.next()) && !className.isEmpty());
        if (inherited) {
            type();
        }
        return Node.of(Kind.RESULTLESS, "%", Node.name(tilde + className));
    }

    private Node operatorName() {
        in.accept("on");
        String code = in.take(2);
        if (code.equals("cv")) {
            boolean outer = inConversion;
            inConversion = true;
            Node type = type();
            inConversion = outer;
            return Node.of(Kind.RESULTLESS, "operator %", type);
        } else if (code.equals("li")) {
            return shape("operator\"\" %", sourceName());
        }
        String sign = CppCodes.BINARY.getOrDefault(
                code, CppCodes.UNARY.getOrDefault(code, CppCodes.OTHER_OPERATORS.getOrDefault(code, "")));
        Malformed.unless(!sign.isEmpty());
        return shape("%", Node.name("operator" + (Character.isLetter(sign.charAt(0)) ? " " : "") + sign));
    }

    Node sourceName() {
        String identifier = in.take(in.decimal());
        className = identifier.startsWith("_GLOBAL__N") ? "(anonymous namespace)" : identifier;
        return Node.name(className);
    }

    private Node substitution() {
        String code = "S" + in.peek(1);
        String brief = CppCodes.ABBREVIATIONS.get(code);
        if (brief != null) {
            in.take(2);
            String full = CppCodes.SPELLED_OUT.getOrDefault(code, brief);
            className = full.contains("<") ? full.substring(0, full.indexOf('<')) : full;
            boolean constructor = in.seesAny("CD") && Character.isDigit(in.peek(1));
            Node name = shape("std::" + (constructor ? full : brief));
            return in.accept("B") ? remember(shape("%[abi:%]", name, Node.name(in.take(in.decimal())))) : name;
        }
        in.expect("S");
        int index = sequenceNumber();
        Malformed.unless(index < substitutions.size());
        return substitutions.get(index);
    }

    private int sequenceNumber() {
        String digits = in.until('_');
        Malformed.unless(
                digits.length() < 6 && digits.chars().allMatch(c -> (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z')));
        return digits.isEmpty() ? 0 : Integer.parseInt(digits, 36) + 1;
    }

    /** An underscore alone is 0; with a number before it, one more than that. */
    int number() {
        int value = in.seesDigit() ? in.decimal() + 1 : 0;
        in.expect("_");
        return value;
    }

    Node templateParameter() {
        in.expect("T");
        return Node.of(Kind.PARAMETER, Integer.toString(number()));
    }

    Node template(Node name) {
        String outerClass = className;
        boolean outerConversion = inConversion;
        inConversion = false;
        in.expect("I");
        Node arguments = until("E", this::templateArgument);
        className = outerClass;
        inConversion = outerConversion;
        return Node.of(Kind.TEMPLATE, "", name, arguments);
    }

    Node templateArgument() {
        return in.nested(() -> {
            if (in.accept("X")) {
                return closed(expressions.expression());
            } else if (in.accept("J") || in.accept("I")) {
                return until("E", this::templateArgument);
            }
            return in.sees("L") ? expressions.expression() : type();
        });
    }

    Node type() {
        return in.nested(() -> {
            String code = in.peek() == 'D' ? "D" + in.peek(1) : String.valueOf(in.peek());
            String builtin = CppCodes.TYPES.get(code);
            if (builtin != null) {
                in.take(code.length());
                return shape(builtin);
            } else if (in.accept("DF")) {
                int bits = in.decimal();
                char suffix = in.next();
                return shape(suffix == 'b' ? "std::bfloat16_t" : "_Float" + bits + (suffix == 'x' ? "x" : ""));
            } else if (in.sees("S") && !in.sees("St")) {
                Node known = substitution();
                return in.sees("I") ? remember(template(known)) : known;
            }
            return remember(compoundType(code));
        });
    }

    private Node compoundType(String code) {
        switch (code) {
            case "r", "V", "K", "F", "Do", "DO", "Dw", "Dx" -> {
                String qualifiers = qualifiers();
                return in.sees("F") || (in.sees("D") && "oOwx".indexOf(in.peek(1)) >= 0)
                        ? functionType(qualifiers)
                        : Node.of(Kind.MODIFIED, qualifiers, type());
            }
            case "T" -> {
                Node parameter = templateParameter();
                // After "operator T", the arguments are the operator's own.
                return in.sees("I") && !inConversion ? template(remember(parameter)) : parameter;
            }
            default -> {
                if (in.seesDigit() || in.seesAny("NZS")) {
                    return name();
                }
            }
        }
        in.take(code.length());
        return switch (code) {
            case "P" -> Node.of(Kind.MODIFIED, "*", type());
            case "R" -> Node.of(Kind.MODIFIED, "&", type());
            case "O" -> Node.of(Kind.MODIFIED, "&&", type());
            case "C" -> Node.of(Kind.MODIFIED, " _Complex", type());
            case "G" -> Node.of(Kind.MODIFIED, " _Imaginary", type());
            case "U" -> Node.of(Kind.MODIFIED, " " + sourceName().text(), type());
            case "u" -> sourceName();
            case "M" -> Node.of(Kind.MEMBER_POINTER, "", type(), type());
            case "Dp" -> Node.of(Kind.EXPANSION, "", type());
            case "Dt", "DT" -> shape("decltype (%)", closed(expressions.expression()));
            case "A", "Dv" -> {
                Node length = in.seesDigit()
                        ? Node.name(Integer.toString(in.decimal()))
                        : in.sees("_") ? Node.EMPTY : expressions.expression();
                in.expect("_");
                yield code.equals("A")
                        ? Node.of(Kind.ARRAY, "", type(), length)
                        : shape("% __vector(%)", type(), length);
            }
            default -> throw new Malformed();
        };
    }

    private Node functionType(String qualifiers) {
        Node exceptions = in.accept("Do")
                ? Node.name(" noexcept")
                : in.accept("DO")
                        ? shape(" noexcept(%)", closed(expressions.expression()))
                        : in.accept("Dw") ? shape(" throw(%)", until("E", this::type)) : Node.EMPTY;
        String safety = in.accept("Dx") ? " transaction_safe" : "";
        in.expect("F");
        in.accept("Y");
        Node result = type();
        Node parameters = parameters();
        String reference = in.accept("R") ? " &" : in.accept("O") ? " &&" : "";
        return closed(Node.of(
                Kind.FUNCTION, "", parameters, shape(safety + "%" + qualifiers + reference, exceptions), result));
    }

    private Node parameters() {
        List<Node> types = new ArrayList<>();
        while (in.peek() != 0 && !in.seesAny("E.") && !in.sees("RE") && !in.sees("OE")) {
            types.add(type());
        }
        Malformed.unless(!types.isEmpty());
        return Node.list(types.size() == 1 && types.get(0).text().equals("void") ? List.of() : types);
    }

    private String qualifiers() {
        String restrict = in.accept("r") ? " restrict" : "";
        String changing = in.accept("V") ? " volatile" : "";
        return (in.accept("K") ? " const" : "") + changing + restrict;
    }

    Node until(String end, Supplier<Node> element) {
        List<Node> parts = new ArrayList<>();
        while (!in.accept(end)) {
            parts.add(element.get());
        }
        return Node.list(parts);
    }

    Node closed(Node node) {
        in.expect("E");
        return node;
    }

    static Node scoped(Node scope, Node name) {
        return Node.of(Kind.SCOPED, "", scope, name);
    }

    /** Tries a parser, and if it fails forgets what it read. */
    @Nullable
    Node attempt(Supplier<Node> parser) {
        int position = in.position;
        int known = substitutions.size();
        try {
            return parser.get();
        } catch (Malformed wrongGuess) {
            in.position = position;
            substitutions.subList(known, substitutions.size()).clear();
            return null;
        }
    }

    private Node remember(Node node) {
        substitutions.add(node);
        return node;
    }
}
