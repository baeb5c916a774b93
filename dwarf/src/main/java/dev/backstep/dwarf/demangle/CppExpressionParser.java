package dev.backstep.dwarf.demangle;

import static dev.backstep.dwarf.demangle.Node.shape;

import dev.backstep.dwarf.demangle.Node.Kind;

/** Parses the expressions that mangled C++ names hold in template arguments, array lengths and decltype. */
final class CppExpressionParser {
    private final Cursor in;
    private final CppParser names;

    CppExpressionParser(Cursor in, CppParser names) {
        this.in = in;
        this.names = names;
    }

    Node expression() {
        return in.nested(() -> {
            if (in.accept("L")) {
                return literal();
            } else if (in.sees("T")) {
                return names.templateParameter();
            } else if (in.seesDigit() || in.sees("on")) {
                return withArguments(names.unqualifiedName());
            }
            return operation(in.take(2));
        });
    }

    private Node literal() {
        if (in.accept("_Z") || in.accept("Z")) {
            return names.closed(names.encoding());
        }
        Node type = names.type();
        String value = in.until('E');
        return value.isEmpty()
                ? type
                : Node.of(Kind.LITERAL, value.startsWith("n") ? "-" + value.substring(1) : value, type);
    }

    private Node operation(String code) {
        return switch (code) {
            case "fp" -> Node.name(in.accept("T") ? "this" : "{parm#" + (names.number() + 1) + "}");
            case "sr" -> scopedName();
            case "gs" -> shape("::%", expression());
            case "sp" -> Node.of(Kind.EXPANSION, "", expression());
            case "sZ" -> Node.of(Kind.PACK_SIZE, "", expression());
            case "st" -> shape("sizeof (%)", names.type());
            case "at" -> shape("alignof (%)", names.type());
            case "tr" -> shape("throw");
            case "il" -> shape("{%}", list("E"));
            case "tl" -> shape("%{%}", names.type(), list("E"));
            case "cl" -> call();
            case "cv" -> conversion(names.type());
            case "ix" -> shape("$[%]", expression(), expression());
            case "qu" -> shape("$?$ : $", expression(), expression(), expression());
            case "nw", "na" -> allocation();
            case "fl" -> shape("(...%$)", sign(in.take(2)), expression());
            case "fr" -> {
                Node sign = sign(in.take(2));
                yield shape("($%...)", expression(), sign);
            }
            case "fL", "fR" -> {
                Node sign = sign(in.take(2));
                yield shape("($%...%$)", expression(), sign, sign, expression());
            }
            default -> operator(code);
        };
    }

    private Node operator(String code) {
        String cast = CppCodes.CASTS.get(code);
        if (cast != null) {
            return shape(cast + "<%>(%)", names.type(), expression());
        }
        String unary = CppCodes.UNARY.get(code);
        if (unary == null) {
            return shape(code.equals("gt") ? "($%$)" : "$%$", expression(), sign(code), expression());
        }
        if ((code.equals("pp") || code.equals("mm")) && !in.accept("_")) {
            return shape("$" + unary, expression());
        }
        Node operand = expression();
        boolean member = code.equals("ad")
                && operand.is(Kind.ENCODING)
                && operand.part(0).is(Kind.SCOPED)
                && operand.part(1).part(1).text().isEmpty();
        return shape(unary + (Character.isLetter(unary.charAt(0)) ? " $" : "$"), member ? operand.part(0) : operand);
    }

    private static Node sign(String code) {
        Malformed.unless(CppCodes.BINARY.containsKey(code));
        return Node.name(CppCodes.BINARY.getOrDefault(code, ""));
    }

    /** Compilers disagree on whether the scope after "sr" is a list of names that ends in E, or a type. */
    private Node scopedName() {
        Node modern = in.seesDigit() ? names.attempt(() -> member(names.prefix(false))) : null;
        return modern != null ? modern : member(names.type());
    }

    private Node member(Node scope) {
        Node name = withArguments(CppParser.scoped(scope, names.unqualifiedName()));
        Malformed.unless(in.peek() != 0);
        return name;
    }

    private Node withArguments(Node name) {
        return in.sees("I") ? names.template(name) : name;
    }

    private Node call() {
        Node callee = expression();
        return shape("$(%)", callee.is(Kind.ENCODING) ? callee.part(0) : callee, list("E"));
    }

    private Node conversion(Node type) {
        return in.accept("_") ? shape("(%)(%)", type, list("E")) : shape("(%)$", type, expression());
    }

    private Node allocation() {
        Node placement = list("_");
        Node start = placement.parts().isEmpty()
                ? shape("new %", names.type())
                : shape("new (%) %", placement, names.type());
        if (in.accept("E")) {
            return start;
        }
        return in.accept("pi") ? shape("%(%)", start, list("E")) : shape("%%", start, expression());
    }

    private Node list(String end) {
        return names.until(end, this::expression);
    }
}
