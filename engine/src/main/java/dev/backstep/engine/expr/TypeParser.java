package dev.backstep.engine.expr;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.values.BuiltinTypes;
import dev.backstep.engine.values.ValueException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads type names, and the qualified names that types and values share. */
final class TypeParser {
    private static final Set<String> BASIC_WORDS =
            Set.of("void", "char", "short", "int", "long", "signed", "unsigned", "float", "double", "__int128");
    private static final Set<String> TAGS = Set.of("struct", "class", "union", "enum");
    private static final Map<String, Kind> QUALIFIERS =
            Map.of("const", Kind.CONST, "volatile", Kind.VOLATILE, "restrict", Kind.RESTRICT);

    private final Tokens tokens;
    private final Names names;
    private final BuiltinTypes types;

    TypeParser(Tokens tokens, Names names, BuiltinTypes types) {
        this.tokens = tokens;
        this.names = names;
        this.types = types;
    }

    /** Reads a type if one comes next, and otherwise nothing. */
    @Nullable
    Type tryType() {
        int start = tokens.mark();
        List<Kind> qualifiers = qualifiers();
        Type type = base();
        if (type == null) {
            tokens.reset(start);
            return null;
        }
        qualifiers.addAll(qualifiers());
        return declarator().apply(qualified(type, qualifiers));
    }

    Type type() {
        Type type = tryType();
        if (type == null) {
            Token token = tokens.peek();
            throw token.kind() == Token.Kind.NAME
                    ? new ValueException("No type named " + qualifiedName() + ".")
                    : tokens.syntaxError();
        }
        return type;
    }

    private List<Kind> qualifiers() {
        List<Kind> found = new ArrayList<>();
        while (tokens.peek().kind() == Token.Kind.NAME
                && QUALIFIERS.containsKey(tokens.peek().text())) {
            found.add(QUALIFIERS.get(tokens.take().text()));
        }
        return found;
    }

    private static Type qualified(Type bare, List<Kind> qualifiers) {
        Type type = bare;
        for (Kind qualifier : Set.copyOf(qualifiers).stream().sorted().toList()) {
            type = Types.qualified(qualifier, type);
        }
        return type;
    }

    private @Nullable Type base() {
        Token first = tokens.peek();
        if (first.kind() == Token.Kind.QUOTED_NAME) {
            tokens.take();
            return tokens.peek().is("::") ? null : named(first.text());
        }
        if (first.kind() != Token.Kind.NAME
                && !(first.is("::") && tokens.peek(1).kind() == Token.Kind.NAME)) {
            return null;
        }
        if (BASIC_WORDS.contains(first.text())) {
            return basic();
        }
        if (TAGS.contains(first.text()) && tokens.peek(1).kind() == Token.Kind.NAME) {
            tokens.take();
            String name = qualifiedName();
            return names.taggedType(name)
                    .filter(type -> (type.kind() == Kind.ENUM) == first.is("enum"))
                    .orElseThrow(() -> new ValueException("No " + first.text() + " type named " + name + "."));
        }
        return Parser.isKeyword(first.text()) ? null : named(qualifiedName());
    }

    private @Nullable Type named(String name) {
        if (names.isValue(name)) {
            return null;
        }
        return names.type(name).or(() -> types.find(name)).orElse(null);
    }

    private Type basic() {
        List<String> words = new ArrayList<>();
        while (tokens.peek().kind() == Token.Kind.NAME
                && BASIC_WORDS.contains(tokens.peek().text())) {
            words.add(tokens.take().text());
        }
        String sign = words.remove("unsigned")
                ? "unsigned "
                : words.remove("signed") && words.contains("char") ? "signed " : "";
        if (words.contains("long") || words.contains("short")) {
            words.remove("int");
        }
        words.sort(Collections.reverseOrder());
        Optional<Type> type = types.find(sign + (words.isEmpty() ? "int" : String.join(" ", words)));
        return type.orElseThrow(tokens::syntaxError);
    }

    /** Reads what may follow a base type, such as {@code *const (*)[3]}, as the change that it makes to that type. */
    private UnaryOperator<Type> declarator() {
        tokens.enter();
        UnaryOperator<Type> change;
        if (tokens.accept("*")) {
            List<Kind> qualifiers = qualifiers();
            UnaryOperator<Type> rest = declarator();
            change = type -> rest.apply(qualified(types.pointerTo(type), qualifiers));
        } else if (tokens.accept("&") || tokens.accept("&&")) {
            change = types::referenceTo;
        } else if (tokens.peek().is("(")
                && (tokens.peek(1).is("*") || tokens.peek(1).is("&"))) {
            tokens.take();
            UnaryOperator<Type> inner = declarator();
            tokens.expect(")");
            UnaryOperator<Type> suffixes = suffixes();
            change = type -> inner.apply(suffixes.apply(type));
        } else {
            change = suffixes();
        }
        tokens.leave();
        return change;
    }

    private UnaryOperator<Type> suffixes() {
        if (tokens.accept("(")) {
            List<Type> parameters = new ArrayList<>();
            boolean prototyped = !tokens.peek().is(")");
            for (boolean more = prototyped; more; more = tokens.accept(",")) {
                parameters.add(type());
            }
            tokens.expect(")");
            parameters.removeIf(parameter -> parameter.kind() == Kind.VOID);
            return result -> Types.function(result, parameters, prototyped);
        }
        if (!tokens.accept("[")) {
            return type -> type;
        }
        long count =
                tokens.peek().kind() == Token.Kind.NUMBER ? count(tokens.take().text()) : -1;
        tokens.expect("]");
        tokens.enter();
        UnaryOperator<Type> inner = suffixes();
        tokens.leave();
        return type -> Types.arrayOf(inner.apply(type), count);
    }

    private static long count(String text) {
        try {
            return Long.decode(text);
        } catch (NumberFormatException e) {
            throw new ValueException("Invalid number \"" + text + "\".");
        }
    }

    /** Such as {@code ::ns::Box<int>::count}. Angle brackets belong to it only if it then names something. */
    String qualifiedName() {
        StringBuilder name = new StringBuilder(tokens.accept("::") ? "::" : "");
        while (true) {
            name.append(tokens.accept("~") ? "~" : "");
            if (tokens.peek().kind() != Token.Kind.NAME) {
                throw tokens.syntaxError();
            }
            name.append(tokens.take().text());
            if (tokens.peek().is("<") && names.hasTemplates()) {
                name.append(templateArguments(name.toString()));
            }
            if (!tokens.accept("::")) {
                return name.toString();
            }
            name.append("::");
        }
    }

    private String templateArguments(String template) {
        int depth = 0;
        int count = 0;
        do {
            Token token = tokens.peek(count++);
            depth += token.is("<") ? 1 : token.is(">") ? -1 : token.is(">>") ? -2 : 0;
            if (token.kind() == Token.Kind.END || token.is("&&") || token.is("||")) {
                return "";
            }
        } while (depth > 0);
        if (names.isValue(template)) {
            return "";
        }
        // A final ">>" may close a cast's own bracket as well.
        String typed =
                tokens.between(tokens.peek().start(), tokens.peek(count - 1).end() + depth);
        String tight = typed.replaceAll("\\s*([<>,*&])\\s*", "$1").replace(",", ", ");
        String spaced = tight.replaceAll(">(?=>)", "> ");
        for (String arguments : List.of(typed, spaced, spaced.replaceAll("(?<=\\w)([*&])", " $1"), tight)) {
            if (names.type(template + arguments).isPresent() || names.isFunction(template + arguments)) {
                tokens.reset(tokens.mark() + count - 1);
                if (depth < 0) {
                    tokens.acceptClosingAngle();
                } else {
                    tokens.take();
                }
                return arguments;
            }
        }
        return "";
    }
}
