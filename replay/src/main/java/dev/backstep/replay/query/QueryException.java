package dev.backstep.replay.query;

/** A question has no answer. The message is for the user, and says why. */
public final class QueryException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public QueryException(String message) {
        super(message);
    }
}
