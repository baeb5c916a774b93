package dev.backstep.cli.gdb;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.pack.Pack;
import dev.backstep.dwarf.FileSource;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "serve",
        header = "Serve a journal over GDB's remote protocol.",
        description = "Opens at the start, serves one client on loopback or on standard input and output, and exits.",
        footer = {
            "%nExamples:",
            "  backstep serve crash --port 1234    then in GDB: target remote 127.0.0.1:1234",
            "  gdb -ex 'target remote | backstep serve crash --stdio'"
        })
public final class ServeCommand implements Subcommand {
    private static final int MAX_PORT = 65_535;

    @Parameters(arity = "0..1", paramLabel = "JOURNAL", description = JournalArgument.HELP)
    private @Nullable String journal;

    @Option(names = "--port", paramLabel = "N", description = "Listen on this port of 127.0.0.1; 0 picks a free one.")
    private @Nullable Integer port;

    @Option(names = "--stdio", description = "Use standard input and output.")
    private boolean stdio;

    @Mixin
    private final OpeningOptions opening = new OpeningOptions();

    @Override
    public int run(Console console) throws IOException, InterruptedException {
        if (stdio == (port != null)) {
            throw new CommandFailure("serve needs either --port N or --stdio");
        }
        if (port != null && (port < 0 || port > MAX_PORT)) {
            throw new CommandFailure("a port is a number from 0 to " + MAX_PORT + ", as in --port 1234");
        }
        try (OpenJournal open = OpenJournal.open(console, journal)) {
            Inferior inferior = opening.open(open, false);
            FileSource packed = Pack.filesAround(open.folder());
            if (port == null) {
                new GdbServer(inferior, packed, console.in(), console.out()).serve();
            } else {
                try (Socket client = accept(console, port)) {
                    client.setTcpNoDelay(true);
                    new GdbServer(inferior, packed, client.getInputStream(), client.getOutputStream()).serve();
                }
            }
        }
        return ExitCodes.FINE;
    }

    private static Socket accept(Console console, int port) throws IOException {
        try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.INET)) {
            listener.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port), 1);
            console.err().println("Listening on port " + listener.socket().getLocalPort());
            return listener.accept().socket();
        } catch (BindException e) {
            throw new CommandFailure("cannot listen on port " + port + ": " + e.getMessage());
        }
    }
}
