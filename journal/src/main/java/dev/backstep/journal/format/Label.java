package dev.backstep.journal.format;

/** What an entry is: its {@link Kind}, and three keys that can be read without its body. */
public record Label(int kind, long a, long b, long c) {
    public static Label of(int kind) {
        return new Label(kind, 0, 0, 0);
    }
}
