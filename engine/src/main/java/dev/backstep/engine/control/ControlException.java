package dev.backstep.engine.control;

/** A request that run control refuses, with one line for the user. */
public final class ControlException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public ControlException(String message) {
        super(message);
    }
}
