package dev.backstep.engine.expr;

import dev.backstep.engine.expr.Token.Kind;
import dev.backstep.engine.values.ValueException;
import java.util.ArrayList;
import java.util.List;

/** An expression's text as words, and a place among them. */
final class Tokens {
    static final int MAX_CHARACTERS = 65_536;
    static final int MAX_TOKENS = 2_000;
    static final int MAX_NESTING = 100;

    /** Longest first. */
    private static final List<String> SYMBOLS =
            List.of(("<<= >>= ->* :: -> .* ++ -- << >> <= >= == != && || += -= *= /= %= &= |= ^= "
                            + "+ - * / % < > = ! ~ & | ^ ? : , . @ ( ) [ ] { }")
                    .split(" ", -1));

    private static final List<String> TEXT_PREFIXES = List.of("L", "u", "U", "u8");

    private final String text;
    private final List<Token> tokens = new ArrayList<>();
    private int next;
    private int depth;

    Tokens(String text) {
        if (text.length() > MAX_CHARACTERS) {
            throw new ValueException("The expression is longer than the limit of " + MAX_CHARACTERS + " characters.");
        }
        this.text = text;
        int at = 0;
        while (at < text.length()) {
            if (Character.isWhitespace(text.charAt(at))) {
                at++;
            } else if (tokens.size() == MAX_TOKENS) {
                throw new ValueException("The expression has more than the limit of " + MAX_TOKENS + " tokens.");
            } else {
                Token token = scan(at);
                tokens.add(token);
                at = token.end();
            }
        }
        tokens.add(new Token(Kind.END, "", at, at));
    }

    private Token scan(int start) {
        char first = text.charAt(start);
        if (first == '"' || first == '\'') {
            return quoted(start, start);
        }
        Token previous = tokens.isEmpty() ? null : tokens.get(tokens.size() - 1);
        boolean afterOperand = previous != null
                && previous.end() == start
                && (previous.kind() == Kind.NAME
                        || previous.kind() == Kind.DOLLAR
                        || previous.is(")")
                        || previous.is("]"));
        if (isDigit(start) && previous != null && previous.is(".")) {
            int end = wordEnd(start); // A field of a Rust tuple.
            return new Token(Kind.NAME, "__" + text.substring(start, end), start, end);
        }
        if (isDigit(start) || (first == '.' && isDigit(start + 1) && !afterOperand)) {
            return token(Kind.NUMBER, start, numberEnd(start));
        }
        if (first == '$' || first == '_' || Character.isLetter(first)) {
            int end = wordEnd(start);
            boolean quoteFollows = end < text.length() && (text.charAt(end) == '"' || text.charAt(end) == '\'');
            return quoteFollows && TEXT_PREFIXES.contains(text.substring(start, end))
                    ? quoted(start, end)
                    : token(first == '$' ? Kind.DOLLAR : Kind.NAME, start, end);
        }
        for (String symbol : SYMBOLS) {
            if (text.startsWith(symbol, start)) {
                return token(Kind.SYMBOL, start, start + symbol.length());
            }
        }
        throw new ValueException("Invalid character '" + first + "' in expression.");
    }

    private Token token(Kind kind, int start, int end) {
        return new Token(kind, text.substring(start, end), start, end);
    }

    private boolean isDigit(int at) {
        return at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9';
    }

    private int wordEnd(int start) {
        int end = start;
        while (end < text.length()
                && (Character.isLetterOrDigit(text.charAt(end)) || "_$".indexOf(text.charAt(end)) >= 0)) {
            end++;
        }
        return end;
    }

    private int numberEnd(int start) {
        String exponents = text.regionMatches(true, start, "0x", 0, 2) ? "pP" : "eE";
        int end = wordEnd(start);
        while (end < text.length()
                && (text.charAt(end) == '.'
                        || ("+-".indexOf(text.charAt(end)) >= 0 && exponents.indexOf(text.charAt(end - 1)) >= 0))) {
            end = wordEnd(end + 1);
        }
        return end;
    }

    private Token quoted(int start, int open) {
        char quote = text.charAt(open);
        int end = closingQuote(text, open) + 1;
        if (quote == '"') {
            return token(Kind.STRING, start, end);
        }
        String body = text.substring(open + 1, end - 1);
        if (body.isEmpty()) {
            throw new ValueException("Empty character constant.");
        }
        return open > start || body.startsWith("\\") || body.codePointCount(0, body.length()) == 1
                ? token(Kind.CHARACTER, start, end)
                : new Token(Kind.QUOTED_NAME, body, start, end);
    }

    static int closingQuote(String text, int open) {
        char quote = text.charAt(open);
        int at = open + 1;
        while (at < text.length() && text.charAt(at) != quote) {
            at += text.charAt(at) == '\\' ? 2 : 1;
        }
        if (at >= text.length()) {
            throw new ValueException(quote == '"' ? "Unterminated string in expression." : "Unmatched single quote.");
        }
        return at;
    }

    Token peek() {
        return peek(0);
    }

    Token peek(int ahead) {
        return tokens.get(Math.min(next + ahead, tokens.size() - 1));
    }

    Token take() {
        Token token = peek();
        next = Math.min(next + 1, tokens.size() - 1);
        return token;
    }

    boolean accept(String word) {
        boolean found = peek().is(word);
        next += found ? 1 : 0;
        return found;
    }

    void expect(String word) {
        if (!accept(word)) {
            throw syntaxError();
        }
    }

    /** Takes one {@code >}, also the first half of {@code >>}. */
    boolean acceptClosingAngle() {
        Token token = peek();
        if (token.is(">>")) {
            tokens.set(next, token(Kind.SYMBOL, token.start() + 1, token.end()));
            return true;
        }
        return accept(">");
    }

    int mark() {
        return next;
    }

    void reset(int mark) {
        next = mark;
    }

    String between(int start, int end) {
        return text.substring(start, end);
    }

    /** Counts one more level of brackets or operators, until {@link #leave}. */
    void enter() {
        if (++depth > MAX_NESTING) {
            throw new ValueException("The expression is nested deeper than the limit of " + MAX_NESTING + ".");
        }
    }

    void leave() {
        depth--;
    }

    ValueException syntaxError() {
        return new ValueException("A syntax error in expression, near `" + text.substring(peek().start()) + "'.");
    }
}
