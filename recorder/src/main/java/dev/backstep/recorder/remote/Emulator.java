package dev.backstep.recorder.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Exit;
import dev.backstep.linux.Launch;
import dev.backstep.linux.Libc;
import dev.backstep.linux.Ptrace;
import dev.backstep.linux.WaitStatus;
import dev.backstep.linux.Waiter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** QEMU's user-mode emulator, running one program with its stub on a Unix socket. One thread starts and awaits it. */
final class Emulator implements AutoCloseable {
    private static final long POLL_NANOS = 2_000_000;

    final int pid;
    final Connection connection;

    private final Waiter waiter = new Waiter();
    private volatile @Nullable Exit exit;

    Emulator(Platform platform, Launch.Program program, Path file) throws IOException {
        String name = "qemu-" + platform.label;
        Path folder = Files.createTempDirectory("backstep");
        Path socket = folder.resolve("stub");
        try {
            Launch.Program emulated = withCommand(program, command(name, platform, program, file, socket));
            if (Launch.find(emulated).isEmpty()) {
                throw new StubException("recording a program for " + platform.label + " needs " + name
                        + ": install the package qemu-user");
            }
            // Starting it traced gives it the exact arguments, environment and descriptors.
            pid = Launch.start(emulated, 0);
            new Ptrace().detach(pid, 0);
            connection = connect(name, socket);
        } finally {
            Files.deleteIfExists(socket);
            Files.delete(folder);
        }
    }

    private static List<byte[]> command(
            String name, Platform platform, Launch.Program program, Path file, Path socket) {
        List<String> options = new ArrayList<>(List.of(name, "-g", socket.toString()));
        if (!platform.emulatedCpu.isEmpty() && program.variable("QEMU_CPU").isEmpty()) {
            options.addAll(List.of("-cpu", platform.emulatedCpu));
        }
        options.add("-0");
        List<byte[]> command = new ArrayList<>();
        options.forEach(option -> command.add(option.getBytes(UTF_8)));
        command.add(program.command().get(0));
        command.add(file.toAbsolutePath().toString().getBytes(UTF_8));
        command.addAll(program.command().subList(1, program.command().size()));
        return command;
    }

    private static Launch.Program withCommand(Launch.Program program, List<byte[]> command) {
        return new Launch.Program(command, program.environment(), program.folder(), program.redirections());
    }

    private Connection connect(String name, Path socket) {
        while (true) {
            try {
                return Connection.open(socket.toString());
            } catch (IOException notYet) {
                if (waiter.poll() != null) {
                    throw new StubException(name + " could not load the program: if it is dynamically linked, set"
                            + " QEMU_LD_PREFIX to the folder that has its libraries");
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        }
    }

    /** Any thread may call it. */
    void signal(int number) {
        if (exit == null) {
            Libc.call(Libc.KILL, pid, number, 0, 0);
        }
    }

    /** Waits for the emulator's end, which is the program's. */
    Exit await() {
        Exit known = exit;
        while (known == null) {
            WaitStatus status = waiter.await();
            if (status != null && status.isDeath()) {
                known = status.fatalSignal() == 0 ? Exit.code(status.exitCode()) : Exit.signal(status.fatalSignal());
            }
        }
        exit = known;
        return known;
    }

    @Override
    public void close() {
        signal(Signals.SIGKILL);
        await();
        connection.close();
    }
}
