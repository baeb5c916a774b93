package dev.backstep.recorder.process;

import dev.backstep.linux.ProcessMemory;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * A filter that the program installs would also judge the calls by which we map our memory into it, and might kill it
 * for them. So each filter gets a head that lets through calls whose last argument is {@link Tracer#PASSWORD}.
 */
final class SeccompFilters {
    private static final int SECCOMP_SET_MODE_FILTER = 1;
    private static final int PR_SET_SECCOMP = 22;
    private static final int SECCOMP_MODE_FILTER = 2;

    private static final int LOAD_FIELD = 0x20;
    private static final int LOAD_CONSTANT = 0x00;
    private static final int JUMP_IF_EQUAL = 0x15;
    private static final int RETURN = 0x06;
    private static final int ALLOW = 0x7fff0000;
    private static final int LAST_ARGUMENT_AT = 56;

    private static final int INSTRUCTION_BYTES = 8;
    private static final int MAX_INSTRUCTIONS = 4096;
    private static final int HEAD_INSTRUCTIONS = 6;
    private static final int PROGRAM_BYTES = 16;

    private SeccompFilters() {}

    /** For a call of seccomp or prctl: the filter to install in place of its own, if it has one. */
    static @Nullable Loan widen(GuestThread thread, String call, long[] arguments) {
        boolean installs = call.equals("prctl")
                ? (int) arguments[0] == PR_SET_SECCOMP && arguments[1] == SECCOMP_MODE_FILTER
                : (int) arguments[0] == SECCOMP_SET_MODE_FILTER;
        ProcessMemory memory = thread.process.space.memory();
        int count = installs ? (char) memory.word(arguments[2]) : 0;
        byte[] own = new byte[count * INSTRUCTION_BYTES];
        if (count == 0
                || count + HEAD_INSTRUCTIONS > MAX_INSTRUCTIONS
                || memory.read(memory.word(arguments[2] + Long.BYTES), own, 0, own.length) != own.length) {
            return null;
        }
        return Loan.of(thread, 2, address -> {
            ByteBuffer bytes = ByteBuffer.allocate(PROGRAM_BYTES + HEAD_INSTRUCTIONS * INSTRUCTION_BYTES + own.length);
            bytes.order(ByteOrder.LITTLE_ENDIAN)
                    .putLong(count + HEAD_INSTRUCTIONS)
                    .putLong(address + PROGRAM_BYTES);
            put(bytes, LOAD_FIELD, 0, LAST_ARGUMENT_AT);
            put(bytes, JUMP_IF_EQUAL, 3, (int) Tracer.PASSWORD);
            put(bytes, LOAD_FIELD, 0, LAST_ARGUMENT_AT + Integer.BYTES);
            put(bytes, JUMP_IF_EQUAL, 1, (int) (Tracer.PASSWORD >>> 32));
            put(bytes, RETURN, 0, ALLOW);
            put(bytes, LOAD_CONSTANT, 0, 0);
            return bytes.put(own).array();
        });
    }

    private static void put(ByteBuffer bytes, int code, int skippedIfNot, int operand) {
        bytes.putShort((short) code).put((byte) 0).put((byte) skippedIfNot).putInt(operand);
    }
}
