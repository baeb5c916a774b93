package dev.backstep.journal;

/** A journal cannot be written or read. The message is one line for the user, and names the cause. */
public final class JournalException extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private static final String NEWER = ", which needs a newer backstep";

    public JournalException(String message) {
        super(message);
    }

    public JournalException(String message, Throwable cause) {
        super(message, cause);
    }

    /** The journal's bytes are not what was written, or contradict each other. */
    public static JournalException damaged(String fault) {
        return new JournalException("the journal is damaged: " + fault);
    }

    /** The journal uses something that this release does not know. */
    public static JournalException newer(String feature) {
        return new JournalException("the journal uses " + feature + NEWER);
    }

    /** Whether this is {@link #newer}, and so no sign of damage. */
    public boolean needsNewerRelease() {
        return String.valueOf(getMessage()).endsWith(NEWER);
    }
}
