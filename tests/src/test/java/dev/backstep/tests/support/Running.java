package dev.backstep.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A command in the background. Closing it kills whatever is left of it. */
public final class Running implements AutoCloseable {
    private final Path folder = Scratch.folder();
    private final Path stdout = folder.resolve("stdout");
    private final Path stderr = folder.resolve("stderr");
    private final String command;
    private final Process process;
    private final long deadlineNanos;

    Running(ProcessBuilder builder, Duration deadline) {
        command = String.join(" ", builder.command());
        deadlineNanos = System.nanoTime() + deadline.toNanos();
        try {
            Files.createFile(stderr);
            process = builder.redirectOutput(stdout.toFile())
                    .redirectError(stderr.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Process process() {
        return process;
    }

    /** Writes to the standard input of a command that was started {@link Run#interactive}. */
    public void send(String text) {
        try {
            process.getOutputStream().write(text.getBytes(UTF_8));
            process.getOutputStream().flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Sends the command a signal, named as {@code kill} takes it. */
    public void signal(String name) {
        Run.shell("kill -s \"$1\" \"$2\"", name, process.pid()).run().succeeded();
    }

    /** Waits until a regular expression is found in standard output or standard error. */
    public Matcher await(String regex) {
        while (true) {
            boolean ended = waitFor(MILLISECONDS.toNanos(10));
            Result soFar = result();
            Matcher matcher = Pattern.compile(regex).matcher(soFar.out() + soFar.err());
            if (matcher.find()) {
                return matcher;
            }
            if (ended || System.nanoTime() > deadlineNanos) {
                throw new AssertionError("never printed " + regex + ": " + soFar);
            }
        }
    }

    /** Waits for the end. */
    public Result finish() {
        if (!waitFor(deadlineNanos - System.nanoTime())) {
            kill();
            throw new AssertionError("past its deadline: " + result());
        }
        return result();
    }

    @Override
    public void close() {
        kill();
        Scratch.delete(folder);
    }

    private void kill() {
        if (process.isAlive()) {
            List<ProcessHandle> descendants = process.descendants().toList();
            process.destroyForcibly();
            descendants.forEach(ProcessHandle::destroyForcibly);
            waitFor(Duration.ofSeconds(10).toNanos());
        }
    }

    private boolean waitFor(long nanos) {
        try {
            return process.waitFor(nanos, NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new AssertionError("interrupted: " + command, e);
        }
    }

    private Result result() {
        try {
            int exitCode = process.isAlive() ? -1 : process.exitValue();
            return new Result(command, exitCode, Files.readAllBytes(stdout), Files.readAllBytes(stderr));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
