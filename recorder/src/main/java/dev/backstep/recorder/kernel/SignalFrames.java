package dev.backstep.recorder.kernel;

import java.nio.ByteBuffer;
import java.util.Map;

/** Finds how much of a stack the kernel filled for a signal handler. */
final class SignalFrames {
    /** Where the layout is not followed, no frame is larger; what lies beyond is recorded with its true value. */
    private static final int FRAME_LIMIT = 16 << 10;

    /** For each architecture, where the interrupted stack pointer is saved, counted from the handler's. */
    private static final Map<String, Integer> SAVED_STACK_POINTER =
            Map.of("aarch64", 128 + 176 + 8 + 31 * 8, "riscv64", 128 + 176 + 2 * 8);

    // On x86-64: the return address, then a ucontext whose last pointer leads to an xsave area at the frame's top.
    private static final int FLOAT_STATE_POINTER = 8 + 40 + 184;
    private static final int FIXED_BYTES = 8 + 304 + 128;
    private static final int FXSAVE_BYTES = 512;
    private static final int SOFTWARE_BYTES_AT = 464;
    private static final int XSTATE_MAGIC = 0x46505853;

    private SignalFrames() {}

    static long length(String architecture, GuestMemory memory, Task task, long stackPointer) {
        if (architecture.equals("x86_64")) {
            long state = memory.wordAt(task, stackPointer + FLOAT_STATE_POINTER);
            if (state < stackPointer || state > stackPointer + FRAME_LIMIT) {
                return FIXED_BYTES;
            }
            ByteBuffer software = memory.view(task, state + SOFTWARE_BYTES_AT, 2 * Integer.BYTES);
            return state - stackPointer + (software.getInt(0) == XSTATE_MAGIC ? software.getInt(4) : FXSAVE_BYTES);
        }
        Mapping stack = AddressSpace.of(task).at(stackPointer);
        long limit = stack == null ? 0 : Math.min(FRAME_LIMIT, stack.end() - stackPointer);
        Integer saved = SAVED_STACK_POINTER.get(architecture);
        long length = saved == null ? 0 : memory.wordAt(task, stackPointer + saved) - stackPointer;
        return length > 0 && length < limit ? length : limit;
    }
}
