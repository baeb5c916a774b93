package dev.backstep.tests.architectures;

import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** A program under QEMU, with an empty environment, waiting for a debugger on a Unix socket. */
public final class Qemu implements AutoCloseable {
    public final Path socket = Scratch.path("stub");
    public final Path output = Scratch.path("output");
    public final Process process;

    public Qemu(Toolchain toolchain, Path program, String input, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of("qemu-" + toolchain.label(), "-g", socket.toString()));
        if (toolchain == Toolchain.AARCH64 || toolchain == Toolchain.I386) {
            command.addAll(List.of(
                    "-cpu",
                    toolchain == Toolchain.I386 ? "max,avx=off,avx2=off,fma=off,f16c=off,vaes=off" : "neoverse-n1"));
        }
        command.addAll(List.of("-L", toolchain.sysroot().toString(), program.toString()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(socket.getParent().toFile())
                .redirectInput(Scratch.file("input", input).toFile())
                .redirectOutput(output.toFile())
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().clear();
        process = builder.start();
        while (!isListening()) {
            if (!process.isAlive()) {
                throw new AssertionError(command + " exited with " + process.exitValue());
            }
            LockSupport.parkNanos(2_000_000);
        }
    }

    /** It takes one connection only, so this must not try one. */
    private boolean isListening() throws IOException {
        return Files.readAllLines(Path.of("/proc/net/unix"), StandardCharsets.ISO_8859_1).stream()
                .anyMatch(line -> line.endsWith(socket.toString()) && line.contains(" 00010000 "));
    }

    public StubClient connect() throws IOException {
        return new StubClient(SocketChannel.open(UnixDomainSocketAddress.of(socket)));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
