package dev.backstep.dwarf.demangle;

import dev.backstep.dwarf.demangle.Node.Kind;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Spells a parsed C++ name. A template parameter is looked up as it is printed, in the arguments of the function being
 * printed, since a back reference can carry one from a function into another.
 */
final class CppPrinter {
    private static final int MAX_STEPS = 500_000;

    /** The template arguments in force, and those in force where they were written. */
    private record Arguments(Node list, @Nullable Arguments outer) {}

    private record Resolved(Node node, @Nullable Arguments arguments) {}

    private final IdentityHashMap<Node, Resolved> referenced = new IdentityHashMap<>();
    private @Nullable Arguments arguments;
    private int packIndex;
    private boolean inLambda;
    private int depth;
    private int steps;

    String symbol(Node parts, boolean withResult) {
        Node entity = parts.part(0);
        StringBuilder text = new StringBuilder(entity.is(Kind.ENCODING) ? encoding(entity, withResult) : print(entity));
        parts.parts().stream().skip(1).forEach(clone -> text.append(clone.text()));
        return text.toString();
    }

    private String print(Node node) {
        return declare(node, "");
    }

    /** Prints a node; if it is a type, around {@code inner}, the declarator built so far. */
    private String declare(Node node, String inner) {
        Malformed.unless(++depth <= 2 * Demangler.MAX_DEPTH && ++steps <= MAX_STEPS);
        String text = switch (node.kind()) {
            case PARAMETER -> parameter(node, inner);
            case MODIFIED -> modified(node, inner);
            case FUNCTION -> function(node, inner.isEmpty() ? "" : "(" + inner.strip() + ")", true);
            case ARRAY -> array(node, inner, "");
            case MEMBER_POINTER -> declare(node.part(1), " " + print(node.part(0)) + "::*" + inner);
            default -> plain(node) + inner;
        };
        depth--;
        return limited(text);
    }

    private static <T extends CharSequence> T limited(T text) {
        Malformed.unless(text.length() <= Demangler.MAX_LENGTH);
        return text;
    }

    private String plain(Node node) {
        return switch (node.kind()) {
            case FORMAT, RESULTLESS -> format(node);
            case SCOPED -> print(node.part(0)) + "::" + print(node.part(1));
            case LOCAL ->
                (node.part(0).is(Kind.ENCODING) ? encoding(node.part(0), false) : print(node.part(0))) + "::"
                        + print(node.part(1));
            case TEMPLATE -> template(node);
            case LIST -> list(node);
            case EXPANSION -> expansion(node.part(0));
            case PACK_SIZE -> {
                Node pack = findPack(node.part(0), 0);
                yield Integer.toString(pack == null ? 0 : pack.parts().size());
            }
            case LAMBDA -> lambda(node);
            case ENCODING -> encoding(node, true);
            case LITERAL -> literal(print(node.part(0)), node.text());
            default -> node.text();
        };
    }

    private String format(Node node) {
        StringBuilder text = new StringBuilder();
        int next = 0;
        for (int i = 0; i < node.text().length(); i++) {
            char c = node.text().charAt(i);
            text.append(
                    c == '%' ? print(node.part(next++)) : c == '$' ? operand(node.part(next++)) : String.valueOf(c));
        }
        return text.toString();
    }

    private String operand(Node node) {
        boolean simple =
                node.is(Kind.NAME) || node.is(Kind.SCOPED) || node.text().endsWith("{%}");
        return simple ? print(node) : "(" + print(node) + ")";
    }

    private String template(Node node) {
        Node last = node.part(0).is(Kind.SCOPED) ? node.part(0).part(1) : node.part(0);
        boolean conversion = last.text().equals("operator %");
        String name = with(conversion ? new Arguments(node.part(1), arguments) : arguments, () -> print(node.part(0)));
        List<String> parts = printAll(node.part(1));
        String list = join(parts);
        // c++filt sets no space between two ">" when an empty pack lies between them.
        boolean spaced = list.endsWith(">") && !parts.get(parts.size() - 1).isEmpty();
        return name + (name.endsWith("<") ? " <" : "<") + list + (spaced ? " >" : ">");
    }

    private String list(Node node) {
        return join(printAll(node));
    }

    private List<String> printAll(Node list) {
        List<String> parts = new ArrayList<>();
        int length = 0;
        for (Node part : list.parts()) {
            parts.add(print(part));
            length += parts.get(parts.size() - 1).length();
            Malformed.unless(length <= Demangler.MAX_LENGTH);
        }
        return parts;
    }

    private static String join(List<String> parts) {
        int count = parts.size();
        while (count > 0 && parts.get(count - 1).isEmpty()) {
            count--;
        }
        return String.join(", ", parts.subList(0, count));
    }

    private String expansion(Node pattern) {
        Node pack = findPack(pattern, 0);
        if (pack == null) {
            return operand(pattern) + "...";
        }
        int outer = packIndex;
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < pack.parts().size(); i++) {
            packIndex = i;
            limited(text.append(i == 0 ? "" : ", ").append(print(pattern)));
        }
        packIndex = outer;
        return text.toString();
    }

    private @Nullable Node findPack(Node node, int level) {
        Malformed.unless(level <= 2 * Demangler.MAX_DEPTH && ++steps <= MAX_STEPS);
        if (node.is(Kind.PARAMETER)) {
            Node argument = inLambda ? null : argument(node);
            return argument != null && argument.is(Kind.LIST) ? argument : null;
        }
        for (Node part : node.is(Kind.EXPANSION) || node.is(Kind.LAMBDA) ? List.<Node>of() : node.parts()) {
            Node pack = findPack(part, level + 1);
            if (pack != null) {
                return pack;
            }
        }
        return null;
    }

    private @Nullable Node argument(Node parameter) {
        int index = Integer.parseInt(parameter.text());
        return arguments == null || index >= arguments.list.parts().size() ? null : arguments.list.part(index);
    }

    /** What a node stands for once template parameters are replaced, and the arguments in force there. */
    private Resolved resolve(Node node) {
        if (!node.is(Kind.PARAMETER) || inLambda) {
            return new Resolved(node, arguments);
        }
        Node argument = argument(node);
        if (arguments == null
                || argument == null
                || (argument.is(Kind.LIST) && packIndex >= argument.parts().size())) {
            throw new Malformed();
        }
        Node element = argument.is(Kind.LIST) ? argument.part(packIndex) : argument;
        return with(arguments.outer, () -> resolve(element));
    }

    private String parameter(Node node, String inner) {
        if (inLambda) {
            return "auto:" + (Integer.parseInt(node.text()) + 1) + inner;
        }
        Resolved actual = resolve(node);
        return with(actual.arguments, () -> declare(actual.node, inner));
    }

    private String modified(Node node, String inner) {
        String sign = node.text();
        Node target = node.part(0);
        boolean reference = sign.startsWith("&");
        if (reference && target.is(Kind.PARAMETER) && !inLambda) {
            // A reference to a parameter keeps the meaning that it had where it first appeared.
            Resolved first = referenced.computeIfAbsent(target, key -> new Resolved(key, arguments));
            return with(first.arguments, () -> applied(sign, resolve(target), inner));
        }
        return applied(sign, resolve(target), inner);
    }

    private String applied(String sign, Resolved actual, String inner) {
        Node type = actual.node;
        return with(actual.arguments, () -> {
            if (type.is(Kind.MODIFIED) && sign.startsWith("&") && type.text().startsWith("&")) {
                return declare(type.part(0), (sign.equals(type.text()) ? sign : "&") + inner);
            } else if (type.is(Kind.ARRAY) && sign.startsWith(" ")) {
                return array(type, inner, sign);
            }
            boolean repeated = type.is(Kind.MODIFIED)
                    && sign.startsWith(" ")
                    && type.text().contains(sign);
            return declare(type, repeated ? inner : sign + inner);
        });
    }

    private String array(Node node, String inner, String qualifiers) {
        StringBuilder suffix =
                new StringBuilder(qualifiers).append(inner.isEmpty() ? " " : " (" + inner.strip() + ") ");
        Node element = node;
        for (; element.is(Kind.ARRAY); element = element.part(0)) {
            limited(suffix.append('[').append(print(element.part(1))).append(']'));
        }
        return declare(element, suffix.toString());
    }

    private String function(Node type, String name, boolean withResult) {
        String call = name + "(" + print(type.part(0)) + ")" + print(type.part(1));
        if (!withResult || type.parts().size() < 3) {
            return call;
        }
        return declare(type.part(2), wrapsDeclarator(type.part(2), 0) ? call : " " + call);
    }

    /** Whether a type is, or points to, a function or an array. */
    private boolean wrapsDeclarator(Node type, int level) {
        Malformed.unless(level <= 2 * Demangler.MAX_DEPTH);
        Resolved actual = resolve(type);
        Node node = actual.node;
        if (node.is(Kind.MODIFIED) || node.is(Kind.MEMBER_POINTER)) {
            return with(
                    actual.arguments,
                    () -> wrapsDeclarator(node.part(node.parts().size() - 1), level + 1));
        }
        return node.is(Kind.FUNCTION) || node.is(Kind.ARRAY);
    }

    private String encoding(Node node, boolean withResult) {
        Malformed.unless(++depth <= 2 * Demangler.MAX_DEPTH);
        Node name = node.part(0);
        Node last = name;
        while (last.is(Kind.LOCAL)) {
            last = last.part(1);
        }
        String spelled = print(name);
        String text = with(
                last.is(Kind.TEMPLATE) ? new Arguments(last.part(1), arguments) : arguments,
                () -> function(node.part(1), spelled, withResult));
        depth--;
        return text;
    }

    private String lambda(Node node) {
        boolean outer = inLambda;
        inLambda = true;
        String parameters = print(node.part(0));
        inLambda = outer;
        return "{lambda(" + parameters + ")#" + node.text() + "}";
    }

    private static String literal(String type, String value) {
        if (type.equals("bool") && (value.equals("0") || value.equals("1"))) {
            return value.equals("1") ? "true" : "false";
        }
        String suffix = CppCodes.SUFFIXES.get(type);
        boolean real = type.equals("float") || type.endsWith("double");
        return suffix != null ? value + suffix : "(" + type + ")" + (real ? "[" + value + "]" : value);
    }

    private <T> T with(@Nullable Arguments inForce, Supplier<T> action) {
        Arguments outer = arguments;
        arguments = inForce;
        T result = action.get();
        arguments = outer;
        return result;
    }
}
