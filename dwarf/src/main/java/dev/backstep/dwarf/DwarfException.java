package dev.backstep.dwarf;

/** Damaged or unsupported ELF or DWARF data. The message names the place, and suits being shown to a user. */
public final class DwarfException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public DwarfException(String message) {
        super(message);
    }

    public DwarfException(String message, Throwable cause) {
        super(message, cause);
    }
}
