package dev.backstep.dwarf.demangle;

import java.util.List;

/** A part of a C++ name. Parts are shared wherever the mangled name refers back to one. */
record Node(Kind kind, String text, List<Node> parts) {
    enum Kind {
        /** An identifier. */
        NAME,
        /** The text, with each {@code %} replaced by the next part, and each {@code $} by it as an operand. */
        FORMAT,
        /** A constructor, destructor or conversion: a FORMAT whose template has no result type. */
        RESULTLESS,
        /** A scope and a name in it. */
        SCOPED,
        /** A function and an entity inside it. */
        LOCAL,
        /** A name and a LIST of arguments. */
        TEMPLATE,
        /** Parts with commas between; also an argument pack. */
        LIST,
        /** A template parameter; the text is its number. */
        PARAMETER,
        /** A pack expansion. */
        EXPANSION,
        /** The number of elements in a pack. */
        PACK_SIZE,
        /** A LIST of parameters; the text is the lambda's number. */
        LAMBDA,
        /** A name and a FUNCTION type. */
        ENCODING,
        /** A type with the text, such as {@code *} or {@code " const"}, after it. */
        MODIFIED,
        /** A LIST of parameters, the qualifiers and, if it is stated, the result. */
        FUNCTION,
        /** An element type and a length. */
        ARRAY,
        /** A class and the member's type. */
        MEMBER_POINTER,
        /** A type; the text is the value. */
        LITERAL
    }

    static final Node EMPTY = name("");

    static Node of(Kind kind, String text, Node... parts) {
        return new Node(kind, text, List.of(parts));
    }

    static Node name(String text) {
        return of(Kind.NAME, text);
    }

    static Node shape(String format, Node... parts) {
        return of(Kind.FORMAT, format, parts);
    }

    static Node list(List<Node> parts) {
        return new Node(Kind.LIST, "", parts);
    }

    Node part(int index) {
        return parts.get(index);
    }

    boolean is(Kind other) {
        return kind == other;
    }
}
