package dev.backstep.arch.syscall;

/** Memory that a system call writes, at or through the address in one of its arguments. */
public record Write(int argument, Shape shape, Size size) {
    /** How to find the bytes. Only the first three use the size; the others apply on success. */
    public enum Shape {
        ON_SUCCESS,
        ALWAYS,
        /** Those of the bytes that changed, whatever the result. */
        IF_CHANGED,
        /** The result's worth of an iovec array, which the next argument counts. */
        VECTOR,
        /** A buffer whose 32-bit length, in and out, the next argument points to. */
        SIZED,
        /** A received msghdr. */
        MESSAGE,
        /** The result's worth of received mmsghdrs. */
        MESSAGES,
        /** The lengths in the result's worth of sent mmsghdrs. */
        LENGTHS,
        /** An ifconf. */
        INTERFACES,
        /** An xattr_args. */
        ATTRIBUTE
    }
}
