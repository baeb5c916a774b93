package dev.backstep.replay.query;

import dev.backstep.arch.syscall.Argument;
import dev.backstep.arch.syscall.Errno;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.syscall.Syscall;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Quoting;
import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;
import java.util.Arrays;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Shows one system call much as strace does. Text and buffers that the journal does not hold show as addresses. */
final class SyscallText {
    private static final int BUFFER_BYTES = 32;
    private static final int PATH_BYTES = 4096;
    private static final int PATH_STRIDE = 32;
    private static final int AT_FDCWD = -100;
    private static final Set<String> RETURN_ADDRESSES = Set.of("mmap", "mmap2", "mremap", "brk", "shmat");

    private final Inquiry inquiry;
    private final Event.SyscallEntered call;
    private final long entered;
    private final @Nullable TimedEvent returned;
    private final boolean narrow;

    private SyscallText(Inquiry inquiry, Event.SyscallEntered call, long entered, @Nullable TimedEvent returned) {
        this.inquiry = inquiry;
        this.call = call;
        this.entered = entered;
        this.returned = returned;
        narrow = inquiry.history().architecture().pointerBytes() < Long.BYTES;
    }

    /** {@code returned} is the call's {@link Event.SyscallReturned}, if it has one. */
    static String of(Inquiry inquiry, Event.SyscallEntered call, long entered, @Nullable TimedEvent returned) {
        return new SyscallText(inquiry, call, entered, returned).text();
    }

    private String text() {
        SyscallTable table = inquiry.history().architecture().syscalls();
        Syscall known = table.get(call.number());
        String name = table.name(call.number());
        StringJoiner text = new StringJoiner(", ", name + "(", ")");
        int count = Math.min(
                call.arguments().length,
                known == null ? Integer.MAX_VALUE : known.arguments().size());
        for (int i = 0; i < count; i++) {
            text.add(argument(known == null ? Argument.HEX : known.arguments().get(i), i));
        }
        if (returned == null) {
            return text + " = ?";
        }
        long result = result();
        if (Errno.isError(result)) {
            return text + " = -1 " + Errno.name((int) -result) + " (" + Errno.description((int) -result) + ")";
        }
        return text + " = " + (RETURN_ADDRESSES.contains(name) ? hex(result) : Long.toString(result));
    }

    private long result() {
        long result = returned != null && returned.event() instanceof Event.SyscallReturned end ? end.result() : -1;
        return narrow ? (int) result : result;
    }

    private String argument(Argument kind, int index) {
        long value = call.arguments()[index];
        return switch (kind) {
            case INT -> Integer.toString((int) value);
            case LONG -> Long.toString(narrow ? (int) value : value);
            case SIZE -> Long.toUnsignedString(value);
            case HEX -> value == 0 ? "0" : hex(value);
            case OCTAL -> value == 0 ? "0" : "0" + Integer.toOctalString((int) value);
            case FD -> (int) value == AT_FDCWD ? "AT_FDCWD" : Integer.toString((int) value);
            case SIGNAL ->
                (int) value > 0 && (int) value <= Signals.LAST
                        ? Signals.name((int) value)
                        : Integer.toString((int) value);
            case POINTER -> pointer(value);
            case PATH -> path(value);
            case BUFFER_IN ->
                buffer(value, index + 1 < call.arguments().length ? call.arguments()[index + 1] : -1, entered - 1);
            case BUFFER_OUT -> returned == null ? pointer(value) : buffer(value, result(), returned.position());
        };
    }

    private String buffer(long address, long length, long position) {
        Bytes bytes = length < 0 ? null : read(address, (int) Math.min(length, BUFFER_BYTES), position);
        return bytes == null || !bytes.isComplete() ? pointer(address) : quoted(bytes.data(), length > BUFFER_BYTES);
    }

    /** In small pieces, since bytes past its end may be unmapped, or dear to find. */
    private String path(long address) {
        byte[] text = new byte[PATH_BYTES + PATH_STRIDE];
        int length = 0;
        while (length < PATH_BYTES) {
            Bytes piece =
                    read(address + length, PATH_STRIDE - (int) ((address + length) & (PATH_STRIDE - 1)), entered - 1);
            for (int i = 0; piece == null || i < piece.data().length; i++) {
                if (piece == null || piece.missing().get(i)) {
                    return pointer(address);
                }
                if (piece.data()[i] == 0) {
                    return quoted(Arrays.copyOf(text, length), false);
                }
                text[length++] = piece.data()[i];
            }
        }
        return quoted(Arrays.copyOf(text, length), true);
    }

    private @Nullable Bytes read(long address, int length, long position) {
        try {
            return inquiry.read(
                    call.thread(),
                    address,
                    length,
                    Math.max(position, inquiry.journal().start()));
        } catch (UnmappedException e) {
            return null;
        }
    }

    private static String quoted(byte[] text, boolean goesOn) {
        return Quoting.quoted(text) + (goesOn ? "..." : "");
    }

    private String pointer(long address) {
        return address == 0 ? "NULL" : hex(address);
    }

    private String hex(long value) {
        return "0x" + Long.toHexString(narrow ? Integer.toUnsignedLong((int) value) : value);
    }
}
