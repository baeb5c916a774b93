package dev.backstep.linux;

/** The kernel refused something. The message is one line for the user. */
public final class LinuxException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public LinuxException(String message) {
        super(message);
    }
}
