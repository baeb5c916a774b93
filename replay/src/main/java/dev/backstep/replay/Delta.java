package dev.backstep.replay;

import dev.backstep.arch.Register;
import dev.backstep.engine.target.Bytes;
import java.util.List;

/**
 * What happens from one position to the next: an instruction, and whatever the kernel did to its thread just after.
 *
 * @param position before the instruction
 */
public record Delta(
        long position, int thread, long pc, byte[] code, List<RegisterChange> registers, List<MemoryChange> memory) {
    /** A register's contents before and after, in the CPU's byte order. */
    public record RegisterChange(Register register, byte[] before, byte[] after) {}

    /**
     * A write, of which a very long one shows only its first bytes.
     *
     * @param byKernel whether it is the kernel's, and not the instruction's own
     */
    public record MemoryChange(long address, long length, Bytes before, Bytes after, boolean byKernel) {}
}
