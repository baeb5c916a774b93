package dev.backstep.recorder.remote;

import dev.backstep.arch.Architecture;
import dev.backstep.recorder.step.Capturer;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** The memory behind a stub. Until the thread moves, the neighbourhood of a small read is kept for the next. */
final class StubMemory implements Capturer.Memory {
    static final int PAGE = 4096;

    private static final int READ_AHEAD = 64;

    private final Connection connection;
    private final Architecture architecture;
    private final int pieceBytes;
    private long keptAddress;
    private byte[] kept = {};

    StubMemory(Connection connection, Architecture architecture, int pieceBytes) {
        this.connection = connection;
        this.architecture = architecture;
        this.pieceBytes = Integer.highestOneBit(pieceBytes);
    }

    static byte[] parse(String digits, int from, int to) {
        byte[] bytes = new byte[(to - from) / 2];
        try {
            for (int i = 0; i < bytes.length; i++) {
                bytes[i] = (byte) HexFormat.fromHexDigits(digits, from + 2 * i, from + 2 * i + 2);
            }
        } catch (NumberFormatException e) {
            throw new StubException("the stub sent something other than hexadecimal digits");
        }
        return bytes;
    }

    void forget() {
        kept = new byte[0];
    }

    @Override
    public int read(long address, byte[] into, int offset, int length) {
        int done = 0;
        while (done < length) {
            long at = address + done;
            if (Long.compareUnsigned(at - keptAddress, kept.length) >= 0) {
                // A stub may refuse all of a request that runs into a page that is not there.
                int room = Math.min(pieceBytes, PAGE - (int) (at & (PAGE - 1)));
                int wanted = Math.min(room, Math.max(READ_AHEAD, length - done));
                String reply = connection.ask("m" + Long.toHexString(at) + "," + Integer.toHexString(wanted));
                if (reply.isEmpty() || reply.length() % 2 != 0) {
                    break;
                }
                kept = parse(reply, 0, reply.length());
                keptAddress = at;
            }
            int count = Math.min(length - done, kept.length - (int) (at - keptAddress));
            System.arraycopy(kept, (int) (at - keptAddress), into, offset + done, count);
            done += count;
        }
        return done;
    }

    /** Zeros stand for what cannot be read. */
    byte[] bytes(long address, int length) {
        byte[] bytes = new byte[length];
        read(address, bytes, 0, length);
        return bytes;
    }

    ByteBuffer view(long address, int length) {
        return ByteBuffer.wrap(bytes(address, length)).order(architecture.byteOrder());
    }

    /** The pointer-sized number at an index of a buffer. */
    long pointerIn(ByteBuffer bytes, int index) {
        return architecture.pointerBytes() == 8 ? bytes.getLong(index) : Integer.toUnsignedLong(bytes.getInt(index));
    }

    /** The pointer-sized number that is so many such numbers after an address. */
    long pointer(long address, int index) {
        return pointerIn(view(address + (long) index * architecture.pointerBytes(), architecture.pointerBytes()), 0);
    }

    boolean isReadable(long address) {
        return read(address, new byte[1], 0, 1) == 1;
    }

    /** The bytes up to a zero, but no more than a path may have. */
    byte[] string(long address) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        byte[] next = new byte[1];
        while (text.size() < PAGE && read(address + text.size(), next, 0, 1) == 1 && next[0] != 0) {
            text.write(next[0]);
        }
        return text.toByteArray();
    }

    void write(long address, byte[] bytes) {
        forget();
        if (!connection
                .ask("M%x,%x:%s".formatted(address, bytes.length, HexFormat.of().formatHex(bytes)))
                .equals("OK")) {
            throw new StubException("the stub would not write to memory");
        }
    }
}
