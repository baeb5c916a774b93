package dev.backstep.dwarf.model;

/** The source language of a compilation unit. */
public enum Language {
    C,
    CPP,
    RUST,
    ASSEMBLY,
    OTHER;

    /** Maps a DW_LANG code; one that is not known gives {@link #OTHER}. */
    public static Language of(long code) {
        return switch ((int) code) {
            case 0x01, 0x02, 0x0c, 0x1d, 0x2c, 0x3e -> C;
            case 0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b, 0x3a -> CPP;
            case 0x1c -> RUST;
            case 0x31, 0x8001 -> ASSEMBLY;
            default -> OTHER;
        };
    }
}
