package dev.backstep.dwarf.model;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type.Kind;
import java.util.List;

/** Makes types that no debug information describes: those of literals, casts and registers. */
public final class Types {
    /** Types nested deeper than this are taken to be circular. */
    public static final int MAX_DEPTH = 200;

    public static final Type VOID = basic(Kind.VOID, "void", 1);
    public static final Type UNKNOWN = basic(Kind.UNKNOWN, "<unknown type>", 0);

    private Types() {}

    private record Basic(Kind kind, String name, long size) implements Type {}

    private record Derived(Kind kind, String name, long size, Type target, long count) implements Type {
        @Override
        public Language language() {
            return target.language();
        }
    }

    private record Function(Type target, List<Type> parameters, boolean isPrototyped) implements Type {
        @Override
        public Kind kind() {
            return Kind.FUNCTION;
        }

        @Override
        public String name() {
            return "";
        }

        @Override
        public long size() {
            return 1;
        }
    }

    public static Type basic(Kind kind, String name, long size) {
        return new Basic(kind, name, size);
    }

    public static Type pointerTo(Type target, int pointerSize) {
        return new Derived(Kind.POINTER, "", pointerSize, target, -1);
    }

    public static Type referenceTo(Type target, int pointerSize) {
        return new Derived(Kind.REFERENCE, "", pointerSize, target, -1);
    }

    /** An array of {@code count} elements; -1 for an unknown length. */
    public static Type arrayOf(Type element, long count) {
        return new Derived(Kind.ARRAY, "", arraySize(element, count), element, count);
    }

    /** A function; one that is not {@code prototyped} is spelled with empty brackets. */
    public static Type function(Type result, List<Type> parameters, boolean prototyped) {
        return new Function(result, List.copyOf(parameters), prototyped);
    }

    /** Adds a qualifier: CONST, VOLATILE, RESTRICT or ATOMIC. */
    public static Type qualified(Kind qualifier, Type target) {
        return new Derived(qualifier, "", target.size(), target, -1);
    }

    public static Type typedef(String name, Type target) {
        return new Derived(Kind.TYPEDEF, name, target.size(), target, -1);
    }

    /** The size of an array; one too large for a long is capped, so that it is never negative. */
    public static long arraySize(Type element, long count) {
        long each = element.size();
        if (count <= 0 || each <= 0) {
            return 0;
        }
        return count > Long.MAX_VALUE / each ? Long.MAX_VALUE : count * each;
    }

    static Type strip(Type type) {
        Type stripped = type;
        for (int depth = 0; stripped.kind().isAlias(); depth++) {
            if (depth == MAX_DEPTH) {
                throw new DwarfException("type " + type.name() + " is defined in terms of itself");
            }
            stripped = stripped.target();
        }
        return stripped;
    }
}
