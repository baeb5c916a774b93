package dev.backstep.engine.values;

/** A value cannot be found, read or computed. The message suits being shown to a user. */
public final class ValueException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public ValueException(String message) {
        super(message);
    }
}
