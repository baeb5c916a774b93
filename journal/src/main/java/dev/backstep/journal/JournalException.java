package dev.backstep.journal;

/** A journal cannot be written or read. The message is one line for the user, and names the cause. */
public final class JournalException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public JournalException(String message) {
        super(message);
    }

    public JournalException(String message, Throwable cause) {
        super(message, cause);
    }
}
