package dev.backstep.linux;

import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Memory to share with traced processes. It is a System V segment, because a process can attach one with no descriptor
 * and no path, so also after chroot or with /proc hidden. It is marked for removal at once, and goes with its last user.
 */
public final class SharedMemory implements AutoCloseable {
    private static final int OWNER_ONLY_NO_RESERVE = 0700 | 010000;
    private static final int REMOVE = 0;
    private static final int SET = 1;
    private static final int STAT = 2;
    private static final int OWNER_AT = 4;

    private final int id;
    private final long address;
    private final ByteBuffer bytes;
    private final NativeBuffer description = NativeBuffer.allocate(256);

    public SharedMemory(int size) {
        id = (int) Libc.require(Libc.call(Libc.SHMGET, 0, size, OWNER_ONLY_NO_RESERVE, 0), "cannot get shared memory");
        long attached = Libc.call(Libc.SHMAT, id, 0, 0, 0);
        Libc.call(Libc.SHMCTL, id, REMOVE, 0, 0);
        address = Libc.require(attached, "cannot attach shared memory");
        bytes = new Pointer(address).getByteBuffer(0, size).order(ByteOrder.LITTLE_ENDIAN);
    }

    public int id() {
        return id;
    }

    public ByteBuffer bytes() {
        return bytes;
    }

    /** Makes a user the owner, so that their processes can attach it. We keep our rights as its creator. */
    public void giveTo(int user) {
        if (Libc.call(Libc.SHMCTL, id, STAT, description.address(), 0) >= 0) {
            description.bytes().putInt(OWNER_AT, user);
            Libc.call(Libc.SHMCTL, id, SET, description.address(), 0);
        }
    }

    /** No view of the memory may be used afterwards. */
    @Override
    public void close() {
        Libc.call(Libc.SHMDT, address, 0, 0, 0);
    }
}
