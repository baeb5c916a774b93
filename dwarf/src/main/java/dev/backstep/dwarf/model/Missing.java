package dev.backstep.dwarf.model;

/** Says that a {@link FrameState} does not have what was asked for. It is an everyday answer, so it has no stack trace. */
public final class Missing extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final boolean unavailable;

    private Missing(boolean unavailable) {
        super(unavailable ? "value is not available" : "value has been optimized out", null, false, false);
        this.unavailable = unavailable;
    }

    /** The program did not keep the value. */
    public static Missing optimizedOut() {
        return new Missing(false);
    }

    /** The recording does not hold the value. */
    public static Missing unavailable() {
        return new Missing(true);
    }

    public Location location() {
        return unavailable ? Location.UNAVAILABLE : Location.OPTIMIZED_OUT;
    }
}
