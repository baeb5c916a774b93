package dev.backstep.dwarf.model;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** Spells types as C declarations, the way GDB does. */
public final class TypeSpelling {
    private static final int MAX_PARTS = 10_000;
    private static final Map<Kind, String> QUALIFIERS =
            Map.of(Kind.CONST, "const", Kind.VOLATILE, "volatile", Kind.RESTRICT, "restrict", Kind.ATOMIC, "_Atomic");
    private static final Map<Kind, String> POINTERS =
            Map.of(Kind.POINTER, "*", Kind.REFERENCE, "&", Kind.RVALUE_REFERENCE, "&&", Kind.MEMBER_POINTER, "::*");

    private int parts;

    private TypeSpelling() {}

    /** Declares {@code name}, which may be empty, as having the type: {@code int (*name)[3]}. */
    public static String declare(Type type, String name) {
        return declare(type, name, TypeSpelling::named);
    }

    /** Likewise, but {@code base} spells the innermost type, the first that is a typedef or is not derived. */
    public static String declare(Type type, String name, Function<Type, String> base) {
        return new TypeSpelling().spell(type, name, base, 0);
    }

    /** A function type's parameter list without {@code this}, and its qualifier: {@code (int, char *) const}. */
    public static String signature(Type function) {
        List<Type> parameters = function.parameters();
        if (!function.hasThis() || parameters.isEmpty()) {
            return new TypeSpelling().parameterList(function, 0, "", 0);
        }
        boolean constant = parameters.get(0).strip().target().kind() == Kind.CONST;
        return new TypeSpelling().parameterList(function, 1, "", 0) + (constant ? " const" : "");
    }

    /** The name of a type that is not derived, with the keyword that C needs before it. */
    public static String named(Type type) {
        Kind kind = type.kind();
        if (!kind.isAggregate() && kind != Kind.ENUM) {
            return type.name();
        }
        String keyword = kind.name().toLowerCase(Locale.ROOT);
        if (type.name().isEmpty()) {
            return keyword + " {...}";
        }
        boolean bare = type.language() == Language.CPP || type.language() == Language.RUST;
        return bare ? type.name() : keyword + " " + type.name();
    }

    private String spell(Type outer, String name, Function<Type, String> base, int depth) {
        String declarator = name;
        List<String> qualifiers = new ArrayList<>();
        boolean afterPointer = false;
        for (Type type = outer; ; type = type.target()) {
            if (++parts > MAX_PARTS || depth > Types.MAX_DEPTH) {
                throw new DwarfException("a type is defined in terms of itself");
            }
            Kind kind = type.kind();
            String qualifier = QUALIFIERS.get(kind);
            String pointer = type.name().isEmpty() ? POINTERS.get(kind) : null;
            if (qualifier != null) {
                if (!qualifiers.contains(qualifier)) {
                    qualifiers.add(kind == Kind.CONST ? 0 : qualifiers.size(), qualifier);
                }
            } else if (pointer != null) {
                String words = qualifiers.isEmpty() ? "" : " " + String.join(" ", qualifiers);
                String gap = words.isEmpty() || declarator.isEmpty() ? "" : " ";
                declarator =
                        (kind == Kind.MEMBER_POINTER ? type.owner().name() : "") + pointer + words + gap + declarator;
                qualifiers.clear();
                afterPointer = true;
            } else if (kind == Kind.ARRAY || kind == Kind.FUNCTION) {
                declarator = (afterPointer ? "(" + declarator + ")" : declarator) + suffix(type, depth);
                afterPointer = false;
            } else {
                qualifiers.add(base.apply(type));
                return (String.join(" ", qualifiers) + " " + declarator).strip();
            }
        }
    }

    private String suffix(Type type, int depth) {
        if (type.kind() == Kind.FUNCTION) {
            return parameterList(type, 0, type.isPrototyped() ? "void" : "", depth);
        }
        if (type.isVector()) {
            return "__attribute__ ((vector_size(" + type.count() + ")))";
        }
        return "[" + (type.count() < 0 ? "" : Long.toString(type.count())) + "]";
    }

    private String parameterList(Type function, int first, String none, int depth) {
        List<String> words = new ArrayList<>();
        List<Type> parameters = function.parameters();
        for (Type parameter : parameters.subList(first, parameters.size())) {
            words.add(spell(parameter, "", TypeSpelling::named, depth + 1));
        }
        if (function.isVariadic()) {
            words.add("...");
        }
        return "(" + (words.isEmpty() ? none : String.join(", ", words)) + ")";
    }
}
