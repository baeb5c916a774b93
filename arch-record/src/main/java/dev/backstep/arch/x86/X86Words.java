package dev.backstep.arch.x86;

/**
 * Where each x86-64 register lies in a register file, an array of 64-bit words. Journals store this layout: only
 * append. Wider registers take consecutive words, least significant first.
 */
public final class X86Words {
    // The general registers are numbered as instructions encode them; r8 to r15 are words 8 to 15.
    public static final int RAX = 0;
    public static final int RCX = 1;
    public static final int RDX = 2;
    public static final int RBX = 3;
    public static final int RSP = 4;
    public static final int RBP = 5;
    public static final int RSI = 6;
    public static final int RDI = 7;
    public static final int R8 = 8;
    public static final int R9 = 9;
    public static final int R10 = 10;
    public static final int R11 = 11;
    public static final int RIP = 16;
    /** Without the resume and trap flags, which debugging disturbs. */
    public static final int FLAGS = 17;
    /** No real register: the flags that the last instruction to write them left undefined. Zero in the CPU's state. */
    public static final int UNDEFINED_FLAGS = 18;

    public static final int FS_BASE = 19;
    public static final int GS_BASE = 20;
    /** The selectors cs, ss, ds and es, 16 bits each from the least significant. */
    public static final int SELECTORS = 21;
    /** The selectors fs and gs. */
    public static final int FS_GS = 22;

    public static final int MXCSR = 23;
    /** The first five bytes of an fxsave area: control word, status word and abridged tags. */
    public static final int X87_CONTROL = 24;
    /** st0 to st7 in stack order, as in an fxsave area: two words each, of which ten bytes count. */
    public static final int ST0 = 25;

    public static final int K0 = ST0 + 16;
    /** zmm0 to zmm31, eight words each. Parts that the CPU lacks are zero. */
    public static final int ZMM0 = K0 + 8;

    public static final int COUNT = ZMM0 + 32 * 8;

    private X86Words() {}
}
