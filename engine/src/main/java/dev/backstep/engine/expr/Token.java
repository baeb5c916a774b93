package dev.backstep.engine.expr;

/** A word of an expression, which lies from {@code start} up to {@code end} in its text. */
record Token(Kind kind, String text, int start, int end) {
    enum Kind {
        NAME,
        /** A name in single quotes, which {@code text} lacks. */
        QUOTED_NAME,
        /** A register, a history value or a convenience variable. */
        DOLLAR,
        NUMBER,
        CHARACTER,
        STRING,
        SYMBOL,
        END
    }

    boolean is(String word) {
        return (kind == Kind.SYMBOL || kind == Kind.NAME) && text.equals(word);
    }
}
