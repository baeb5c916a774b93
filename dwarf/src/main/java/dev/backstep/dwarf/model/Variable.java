package dev.backstep.dwarf.model;

import org.jspecify.annotations.Nullable;

/** A parameter, local or global variable. A frame or module map says where it is at a given moment. */
public interface Variable {
    /** As declared; qualified for a global. */
    String name();

    Type type();

    boolean isParameter();

    /** True for one that the compiler made, such as {@code this}. */
    boolean isArtificial();

    /** True if it is only declared here ({@code extern}), so that its address must come from a symbol. */
    boolean isDeclaration();

    /** Its symbol, if other units can refer to it. */
    @Nullable
    String linkageName();

    /** Where it is when the program is at {@code pc}, the file's own address. */
    Location locate(long pc, FrameState frame);

    /** What this parameter was on entry to the function that starts at {@code entry}, the file's own address. */
    Location locateAtEntry(long entry, FrameState frame);

    /** Its type, with the lengths of variable-length arrays filled in. */
    Type typeAt(long pc, FrameState frame);
}
