package dev.backstep.recorder.remote;

/** A stub cannot be reached or used. The message is one line for the user. */
public final class StubException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    StubException(String message) {
        super(message);
    }
}
