package dev.backstep.replay.query;

import dev.backstep.dwarf.model.SourceLine;
import org.jspecify.annotations.Nullable;

/**
 * Where a thread is about to run an instruction. For one in a system library, the function and line are those of the
 * program's call into it.
 *
 * @param library the library function that was called, if any
 */
public record Site(
        long position,
        int thread,
        long pc,
        String function,
        @Nullable SourceLine line,
        @Nullable String library) {
    Site at(long other) {
        return new Site(other, thread, pc, function, line, library);
    }

    /** Such as {@code 1200 main a.c:7}. */
    public String row() {
        return position + " " + function + " " + (line != null ? line : "0x" + Long.toHexString(pc));
    }

    /** Such as {@code " (in memcpy)"}, or empty. */
    public String within() {
        return library == null ? "" : " (in " + library + ")";
    }
}
