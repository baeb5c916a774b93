package dev.backstep.tests.architectures;

import dev.backstep.tests.support.Scratch;
import java.io.EOFException;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;

/** A stub of the test's own making, on a Unix socket, for one client. It mostly passes requests on to a real one. */
final class Relay implements AutoCloseable {
    /** Answers one request; null hangs up. */
    interface Answers {
        String to(String request) throws IOException;
    }

    final Path socket = Scratch.path("relay");

    private final ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    private final FutureTask<Void> serving;

    Relay(Answers answers) throws IOException {
        server.bind(UnixDomainSocketAddress.of(socket));
        serving = new FutureTask<>(() -> {
            try (StubClient client = new StubClient(server.accept())) {
                for (String reply = answers.to(client.receive()); reply != null; reply = answers.to(client.receive())) {
                    client.send(reply);
                }
            } catch (EOFException e) {
                // The client has left.
            }
            return null;
        });
        new Thread(serving).start();
    }

    /** Fails if an answer did. */
    @Override
    public void close() throws Exception {
        server.close();
        serving.get();
    }
}
