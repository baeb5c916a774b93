package dev.backstep.replay.query;

/** A question was understood, and the answer is that there is nothing to list. The message says so. */
public final class NothingFound extends RuntimeException {
    private static final long serialVersionUID = 1L;

    NothingFound(String message) {
        super(message);
    }
}
