package dev.backstep.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/** How a command ended, and what it printed. */
public record Result(String command, int exitCode, byte[] stdout, byte[] stderr) {
    public String out() {
        return new String(stdout, UTF_8);
    }

    public String err() {
        return new String(stderr, UTF_8);
    }

    public List<String> lines() {
        return out().lines().toList();
    }

    /** Fails, showing all output, unless the exit code is the one given. */
    public Result exited(int expected) {
        if (exitCode != expected) {
            throw new AssertionError("expected exit code " + expected + " from " + this);
        }
        return this;
    }

    public Result succeeded() {
        return exited(0);
    }

    /** Fails unless the exit code is the one given and standard error is a single line, which it returns. */
    public String refused(int expected) {
        if (exited(expected).err().lines().count() != 1) {
            throw new AssertionError("expected one line on standard error from " + this);
        }
        return err().strip();
    }

    @Override
    public String toString() {
        return command + "\nexit code " + exitCode + "\n--- stdout\n" + tail(out()) + "--- stderr\n" + tail(err());
    }

    private static String tail(String text) {
        return text.substring(Math.max(0, text.length() - 8000));
    }
}
