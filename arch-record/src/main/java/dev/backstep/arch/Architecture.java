package dev.backstep.arch;

import dev.backstep.arch.syscall.SyscallTable;
import java.nio.ByteOrder;

/** All that the rest of backstep knows about one kind of CPU. {@link Architectures} finds one by name. */
public interface Architecture {
    /** As journals name it, such as {@code x86_64}. */
    String name();

    int pointerBytes();

    ByteOrder byteOrder();

    /** The {@code e_machine} of its ELF files. */
    int elfMachine();

    /** No instruction is longer. */
    int maxInstructionBytes();

    RegisterSet registers();

    CallingConvention convention();

    default SyscallTable syscalls() {
        return SyscallTable.of(name());
    }

    /** A new decoder, for one thread. */
    Decoder decoder();

    /** Loads its tables on first use. */
    Disassembler disassembler();
}
