package dev.backstep.linux;

import com.sun.jna.Memory;
import com.sun.jna.Platform;
import com.sun.jna.StringArray;
import java.io.File;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A child process that makes system calls for us until one of them is an execve.
 *
 * <p>A JVM cannot run code between fork and exec. So this spawns a shell that waits on an empty pipe, seizes it, and
 * takes over its registers. The shell never sees the program's arguments or environment, and if we die before seizing
 * it, it reads the end of the pipe and exits.
 */
final class Springboard implements AutoCloseable {
    private static final int PTRACE_SETOPTIONS = 0x4200;
    private static final int PTRACE_SEIZE = 0x4206;
    private static final int TRACESYSGOOD_AND_EXITKILL = 0x100001;
    private static final int WALL = 0x40000000;
    private static final int O_RDWR = 2;
    private static final int SIGKILL = 9;

    private static final int DUP2 = 33;

    // Indexes into user_regs_struct.
    private static final int[] ARGUMENTS = {14, 13, 12, 7, 9, 8};
    private static final int RAX = 10;
    private static final int ORIG_RAX = 15;
    private static final int RIP = 16;

    private static final long SYSCALL_INSTRUCTION = 0x050f;
    private static final int SCRATCH_BYTES = 1 << 16;

    private final int pid;
    private final Ptrace ptrace = new Ptrace();
    private final NativeBuffer status = NativeBuffer.allocate(Integer.BYTES);
    private final long[] registers = new long[Ptrace.REGISTER_WORDS];
    private @Nullable ProcessMemory memory;
    private long instruction;
    private long free;
    private long freeEnd;
    private boolean ours = true;

    private Springboard(int pid) {
        this.pid = pid;
    }

    /** The child gets just these descriptors: each key as a copy of the value, or of /dev/null if that is negative. */
    static Springboard spawn(Map<Integer, Integer> descriptors) {
        if (!Platform.isLinux() || !Platform.ARCH.equals("x86-64")) {
            throw failure("programs can be started only on x86-64 Linux; elsewhere, use --remote");
        }
        Descriptor.Pipe pipe = Descriptor.pipe();
        int readEnd = pipe.readEnd().number();
        try (Memory actions = new Memory(256)) {
            Libc.posix_spawn_file_actions_init(actions);
            // Each waits on a number that is no source or target, so that no copy overwrites what another needs.
            Map<Integer, Integer> parked = new HashMap<>();
            int spare = 2;
            for (Map.Entry<Integer, Integer> entry : descriptors.entrySet()) {
                do {
                    spare++;
                } while (descriptors.containsKey(spare) || descriptors.containsValue(spare) || spare == readEnd);
                parked.put(entry.getKey(), spare);
                if (entry.getValue() < 0) {
                    Libc.posix_spawn_file_actions_addopen(actions, spare, "/dev/null", O_RDWR, 0);
                } else {
                    Libc.posix_spawn_file_actions_adddup2(actions, entry.getValue(), spare);
                }
            }
            Libc.posix_spawn_file_actions_adddup2(actions, readEnd, 0);
            int[] pid = new int[1];
            StringArray command = new StringArray(new String[] {"sh", "-c", "read line"});
            int error = Libc.posix_spawn(pid, "/bin/sh", actions, 0, command, new StringArray(new String[0]));
            Libc.posix_spawn_file_actions_destroy(actions);
            if (error != 0) {
                throw failure("cannot start /bin/sh: " + Libc.describe(-error));
            }
            Springboard board = new Springboard(pid[0]);
            try {
                board.seize();
                board.keepOnly(parked);
                return board;
            } catch (RuntimeException e) {
                board.close();
                throw e;
            }
        } finally {
            pipe.close();
        }
    }

    /** Makes a system call, and returns the kernel's result. */
    long call(int number, long... arguments) {
        registers[RIP] = instruction;
        registers[RAX] = number;
        registers[ORIG_RAX] = -1; // or the kernel would restart the call that we interrupted
        for (int i = 0; i < arguments.length; i++) {
            registers[ARGUMENTS[i]] = arguments[i];
        }
        ptrace.writeRegisters(pid, registers);
        for (int stops = 0; stops < 2; ) {
            ptrace.resume(pid, Ptrace.Resume.SYSCALL, 0);
            stops += awaitStop().isSyscall() ? 1 : 0;
        }
        ptrace.readRegisters(pid, registers);
        return registers[RAX];
    }

    long putString(byte[] text) {
        return put(Arrays.copyOf(text, text.length + 1));
    }

    /** Copies strings into the child, and returns the address of their null-terminated list. */
    long putStrings(List<byte[]> strings) {
        ByteBuffer text = ByteBuffer.allocate(
                strings.stream().mapToInt(string -> string.length + 1).sum());
        strings.forEach(string -> text.put(string).put((byte) 0));
        long at = put(text.array());
        long[] pointers = new long[strings.size() + 1];
        for (int i = 0; i < strings.size(); i++) {
            pointers[i] = at;
            at += strings.get(i).length + 1;
        }
        return putWords(pointers);
    }

    long putWords(long... words) {
        ByteBuffer bytes = ByteBuffer.allocate(words.length * Long.BYTES).order(ByteOrder.nativeOrder());
        bytes.asLongBuffer().put(words);
        return put(bytes.array());
    }

    long word(long address) {
        return memory().word(address);
    }

    long ignoredSignals() {
        return ThreadStatus.ignoredSignals(pid);
    }

    /** Hands the process over to the caller. */
    int release(int ptraceOptions) {
        requireAllowed(Libc.call(Libc.PTRACE, PTRACE_SETOPTIONS, pid, 0, ptraceOptions));
        ours = false;
        return pid;
    }

    @Override
    public void close() {
        if (memory != null) {
            memory.close();
        }
        if (ours) {
            Libc.call(Libc.KILL, pid, SIGKILL, 0, 0);
            while (ours) {
                await();
            }
        }
    }

    private void seize() {
        requireAllowed(Libc.call(Libc.PTRACE, PTRACE_SEIZE, pid, 0, TRACESYSGOOD_AND_EXITKILL));
        ptrace.interrupt(pid);
        awaitStop();
        ptrace.readRegisters(pid, registers);
        instruction = registers[RIP] & -Long.BYTES;
        if (!memory().setWord(instruction, SYSCALL_INSTRUCTION)) {
            throw failure("cannot write to the new process");
        }
    }

    private void keepOnly(Map<Integer, Integer> parked) {
        parked.forEach((target, spare) -> call(DUP2, spare, target));
        for (String name : Objects.requireNonNullElse(new File("/proc/" + pid + "/fd").list(), new String[0])) {
            int descriptor = Integer.parseInt(name);
            if (!parked.containsKey(descriptor)) {
                call(Libc.CLOSE, descriptor);
            }
        }
    }

    private long put(byte[] bytes) {
        if (free + bytes.length >= freeEnd) {
            long length = (long) bytes.length + SCRATCH_BYTES;
            free = call(Libc.MMAP, 0, length, 3, 0x22, -1, 0); // readable and writable, private and anonymous
            if (free < 0) {
                throw failure("cannot start the program: " + Libc.describe(free));
            }
            freeEnd = free + length;
        }
        long address = free;
        if (!memory().write(address, bytes)) {
            throw failure("cannot write to the new process");
        }
        free += (bytes.length + Long.BYTES - 1) & -Long.BYTES;
        return address;
    }

    private ProcessMemory memory() {
        if (memory == null) {
            memory = new ProcessMemory(pid);
        }
        return memory;
    }

    private WaitStatus awaitStop() {
        WaitStatus stop = await();
        if (!ours) {
            throw failure("the program was killed as it started");
        }
        return stop;
    }

    private WaitStatus await() {
        long result;
        do {
            result = Libc.call(Libc.WAIT4, pid, status.address(), WALL, 0);
        } while (result == -Libc.EINTR);
        WaitStatus report = new WaitStatus(pid, result < 0 ? 0 : status.bytes().getInt(0));
        ours = !report.isDeath();
        return report;
    }

    private static void requireAllowed(long result) {
        if (result != 0) {
            throw failure("ptrace was refused (" + Libc.describe(result)
                    + "): check kernel.yama.ptrace_scope and the container's seccomp profile, and that no debugger is"
                    + " tracing backstep itself");
        }
    }

    private static LaunchException failure(String message) {
        return new LaunchException(LaunchException.FAILED, message);
    }
}
