package dev.backstep.cli.gdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.Failures;
import dev.backstep.cli.Folders;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.pack.Pack;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.linux.Caller;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jline.utils.Signals;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "gdb",
        header = "Open a journal in GDB.",
        description = "Starts GDB with the journal's own files, at the failure if there was one. Exits as GDB does.",
        footer = {"%nExamples:", "  backstep gdb", "  backstep gdb crash -- -tui -ex 'break parse' -ex reverse-continue"
        })
public final class GdbCommand implements Subcommand {
    private static final String DEFINITIONS = """
            alias when = monitor when
            alias calls = monitor calls
            alias writes = monitor writes
            alias origin = monitor origin
            alias syscalls = monitor syscalls
            define goto
            monitor quietly goto $arg0
            maintenance flush register-cache
            sharedlibrary
            frame
            end
            document goto
            Jump to a position of the journal: start, end or a number.
            end
            """;

    @Parameters(index = "0", arity = "0..1", paramLabel = "JOURNAL", description = JournalArgument.HELP)
    private @Nullable String first;

    @Parameters(index = "1..*", paramLabel = "ARG", description = "After --: arguments for GDB.")
    private List<String> rest = new ArrayList<>();

    @Option(
            names = "--gdb",
            paramLabel = "PROGRAM",
            description = "Default: gdb, or gdb-multiarch if the journal needs it.")
    private @Nullable String program;

    @Mixin
    private final OpeningOptions opening = new OpeningOptions();

    @Spec
    private @Nullable CommandSpec spec;

    @Override
    public int run(Console console) throws IOException, InterruptedException {
        List<String> all =
                Objects.requireNonNull(spec).commandLine().getParseResult().originalArgs();
        List<String> forGdb = all.contains("--") ? all.subList(all.indexOf("--") + 1, all.size()) : List.of();
        int ours = (first == null ? 0 : 1) + rest.size() - forGdb.size();
        if (ours > 1) {
            throw new CommandFailure("arguments for GDB go after --, as in: backstep gdb JOURNAL -- -tui");
        }
        try (OpenJournal open = OpenJournal.open(console, ours == 1 ? first : null);
                ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            Inferior inferior = opening.open(open, true);
            Path folder = Folders.temporary("backstep-gdb");
            listener.bind(UnixDomainSocketAddress.of(folder.resolve("socket")));
            List<String> command = commandLine(inferior, folder, Pack.around(open.folder()));
            command.addAll(forGdb);
            Process gdb = start(command);
            Thread server =
                    new Thread(() -> serve(listener, inferior, Pack.filesAround(open.folder()), console), "gdb-server");
            server.setDaemon(true);
            server.start();
            int exitCode = gdb.waitFor();
            listener.close();
            server.join(5000);
            return exitCode;
        }
    }

    private List<String> commandLine(Inferior inferior, Path folder, Optional<Pack> pack) throws IOException {
        Path root = Sysroot.of(new RecordedFiles(inferior), folder.resolve("root"));
        List<String> command = new ArrayList<>(
                List.of(gdbFor(inferior), "-q", "-iex", "set remotetimeout 600", "-iex", "set sysroot " + root));
        pack.ifPresent(packed -> command.addAll(List.of(
                "-iex",
                        "set debug-file-directory " + packed.root() + "/usr/lib/debug:" + packed.root()
                                + ":/usr/lib/debug",
                "-iex", "set substitute-path / \"" + packed.root() + "/\"")));
        pack.map(Pack::relativeRoot)
                .filter(Files::isDirectory)
                .ifPresent(sources -> command.add("--directory=" + sources));
        Path executable =
                root.resolve(SourceFile.normalise("/" + inferior.executable()).substring(1));
        if (Files.exists(executable)) {
            command.add("--se=" + executable);
        }
        Path definitions = Files.writeString(folder.resolve("definitions.gdb"), DEFINITIONS);
        command.addAll(
                List.of("-x", definitions.toString(), "-ex", "target extended-remote " + folder.resolve("socket")));
        return command;
    }

    private String gdbFor(Inferior inferior) {
        if (program != null) {
            return program;
        }
        boolean foreign = !inferior.target().architecture().name().matches("x86_64|i386")
                || !System.getProperty("os.arch").equals("amd64");
        boolean installed = Stream.of(System.getenv().getOrDefault("PATH", "").split(":", -1))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, "gdb-multiarch")));
        return foreign && installed ? "gdb-multiarch" : "gdb";
    }

    private static Process start(List<String> command) {
        // The terminal sends Ctrl-C to us as well, but it is meant for GDB.
        Signals.register("INT", () -> {});
        ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
        builder.environment().clear();
        for (byte[] variable : Caller.current().environment()) {
            String[] parts = new String(variable, UTF_8).split("=", 2);
            if (parts.length == 2) {
                builder.environment().put(parts[0], parts[1]);
            }
        }
        try {
            Process gdb = builder.start();
            Runtime.getRuntime().addShutdownHook(new Thread(gdb::destroy));
            return gdb;
        } catch (IOException e) {
            throw new CommandFailure("cannot start " + command.get(0) + ": install it, or name another GDB with --gdb");
        }
    }

    private static void serve(ServerSocketChannel listener, Inferior inferior, FileSource packed, Console console) {
        try (SocketChannel client = listener.accept()) {
            new GdbServer(inferior, packed, ChannelStreams.input(client), ChannelStreams.output(client)).serve();
        } catch (ClosedChannelException gdbNeverConnected) {
            // GDB has said why.
        } catch (IOException | InterruptedException e) {
            console.say(Failures.describe(e));
        }
    }
}
