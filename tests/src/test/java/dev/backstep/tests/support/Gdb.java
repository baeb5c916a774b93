package dev.backstep.tests.support;

import java.nio.file.Path;
import java.util.List;

/** Real GDB in batch, with no start-up files and no network. Its errors come in order, on standard output. */
public final class Gdb {
    /** Options that make GDB quiet, the same everywhere, and patient with a server on a busy machine. */
    public static final List<String> BATCH = List.of(
            "-nx",
            "-batch",
            "-iex",
            "set debuginfod enabled off",
            "-iex",
            "set width 0",
            "-iex",
            "set remotetimeout 120");

    private Gdb() {}

    /** Runs commands on a program, and returns all that GDB printed. */
    public static String batch(Path program, String... commands) {
        return command("gdb", List.of(program), commands).run().out();
    }

    /** A GDB ({@code gdb} or {@code gdb-multiarch}) with any arguments, not yet started. */
    public static Run command(String gdb, List<?> arguments, String... commands) {
        return Backstep.isolated(Run.of(gdb, BATCH, Run.withEx(commands), arguments))
                .env("DEBUGINFOD_URLS", null)
                .merged();
    }
}
