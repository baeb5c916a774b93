package dev.backstep.journal.format;

/** The kinds of entry, and what each keeps in its {@link Label}. */
public final class Kind {
    public static final int HEADER = 1;
    /** First id, count. */
    public static final int RECIPES = 2;
    /** First id, count. */
    public static final int BLOCKS = 3;
    /** Id, offset, the file's size. */
    public static final int CONTENT = 4;
    /** Lasting events other than input and attachments. */
    public static final int EVENTS = 5;
    /** Input and attachments, which can be large and are seldom needed. */
    public static final int PAYLOADS = 6;

    public static final int END = 7;
    /** Position, next event's sequence number, cycle. */
    public static final int CHECKPOINT = 8;
    /** Start position, number of catalogue entries that it relies on. */
    public static final int SEGMENT = 9;
    /** Start position. */
    public static final int LOG = 10;
    /** Position, space, address. */
    public static final int IMAGE = 11;
    /** A reader skips unknown kinds of entry and event from this one up, and refuses those below. */
    public static final int FIRST_OPTIONAL = 128;

    private Kind() {}
}
