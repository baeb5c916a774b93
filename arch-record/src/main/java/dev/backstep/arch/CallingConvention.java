package dev.backstep.arch;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How functions and system calls are called on Linux. */
public interface CallingConvention {
    /** The registers of the first integer and pointer arguments; empty if all go on the stack. */
    List<Register> integerArguments();

    Register integerResult();

    /**
     * Where each argument is at a function's first instruction.
     *
     * @param result null for {@code void}
     */
    List<Placement> arguments(List<ValueShape> parameters, @Nullable ValueShape result);

    /** Where the result is just after the return. */
    Placement result(ValueShape shape);

    /** Where a result that is returned in memory will be, as seen at the function's first instruction. */
    Placement resultAtEntry(ValueShape shape);

    /** The registers that a call preserves, apart from the stack pointer. */
    List<Register> calleeSaved();

    /** The link register, or the program counter where calls push the return address. */
    Register returnAddress();

    /** The rule at a function's first instruction. */
    FrameRule frameAtEntry();

    /** How far the canonical frame address lies above the caller's stack pointer. */
    default long frameAddressBias() {
        return 0;
    }

    /** The rule of a function that keeps the usual frame pointer: the last resort. */
    Optional<FrameRule> frameByFramePointer();

    /**
     * Works out the rule at an instruction of a function that has no unwind table.
     *
     * @param function its code from its first instruction, as much as is known
     */
    Optional<FrameRule> analyseFrame(byte[] function, int offset);

    /** The length of the code that sets up a function's frame pointer; 0 if it has none. */
    default int prologueBytes(byte[] function) {
        return 0;
    }

    /** Whether C's plain {@code char} is signed. */
    default boolean isCharSigned() {
        return true;
    }

    /** No scalar inside a structure is aligned to more bytes than this. */
    default int largestAlignment() {
        return 16;
    }

    /**
     * Where a signal frame keeps the address to go back to, from the stack pointer at the call that returns from it.
     *
     * @param realTime whether that call is {@code rt_sigreturn}, not {@code sigreturn}
     */
    int savedPcOffset(boolean realTime);

    ThreadStorage threadStorage();

    SyscallRegisters syscallRegisters();

    /**
     * How thread-local variables are found.
     *
     * @param belowPointer whether the executable's block ends at the thread pointer (variant II of the ELF TLS
     *     document); otherwise it starts {@code gap} bytes after it, rounded up to its alignment
     * @param vectorAt where glibc keeps the address of the dynamic thread vector, from the thread pointer
     */
    record ThreadStorage(Register pointer, boolean belowPointer, int gap, int vectorAt) {}

    /** The registers of a system call. */
    record SyscallRegisters(Register number, List<Register> arguments, Register result) {}
}
