package dev.backstep.arch.syscall;

/** What a system call does besides writing its output, for the calls that a recorder must follow more closely. */
public enum Role {
    NONE,

    // Mappings
    MAP,
    /** Like {@link #MAP}, with the offset in pages. */
    MAP_PAGES,
    UNMAP,
    PROTECT,
    REMAP,
    REMAP_PAGES,
    BREAK,
    ADVISE,
    /** Finds or makes a System V segment. */
    SEGMENT,
    ATTACH,
    DETACH,
    /** Maps or unmaps something, and the arguments do not say where. */
    RESCAN,
    LIMIT,
    PROCESS_LIMIT,

    // Descriptors
    OPEN,
    OPEN_AT,
    OPEN_HOW,
    CREATE,
    CLOSE,
    CLOSE_RANGE,
    /** The result is a copy of argument 0. */
    DUPLICATE,
    UNSHARE,

    // Data that passes through descriptors
    READ,
    READ_VECTOR,
    RECEIVE,
    WRITE,
    WRITE_AT,
    WRITE_VECTOR,
    WRITE_VECTOR_AT,
    SEND_MESSAGE,
    SEND_FILE,
    COPY_RANGE,
    TRUNCATE,
    TRUNCATE_PATH,
    ALLOCATE,
    WRITE_PROCESS,

    // Threads
    CLONE,
    CLONE3,
    TID_ADDRESS,
    ROBUST_LIST,

    /** Continues the thread's interrupted call. */
    RESTART,
    /** Stands for the socket call that argument 0 names. */
    SOCKET_CALL,
    /** An ioctl that the table does not list, whose request may state the size of its output. */
    IOCTL
}
