package dev.backstep.engine.target;

/** Nothing is mapped at an address. */
public final class UnmappedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public UnmappedException(long address) {
        super("Cannot access memory at address 0x" + Long.toHexString(address));
    }
}
