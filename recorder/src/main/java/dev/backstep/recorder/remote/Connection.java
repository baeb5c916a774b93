package dev.backstep.recorder.remote;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnresolvedAddressException;
import java.util.HexFormat;

/**
 * The packets of GDB's remote protocol, as strings with one character for each byte. A reply is acknowledged in the
 * same write as the next request, which saves a third of the system calls.
 */
final class Connection implements AutoCloseable {
    private static final int MAX_REPLY_BYTES = 1 << 20;
    private static final int RUN_LENGTH_BIAS = 29;

    private final SocketChannel channel;
    private final ByteBuffer input = ByteBuffer.allocateDirect(1 << 16).limit(0);
    private final StringBuilder reply = new StringBuilder();
    private boolean acknowledges = true;
    private volatile boolean lost;
    /** When the wait for a reply began, or 0. */
    private volatile long waitingSince;

    private boolean owesAcknowledgement;

    private Connection(SocketChannel channel) {
        this.channel = channel;
    }

    /** Takes {@code HOST:PORT}, {@code :PORT} on this machine, or the path of a Unix socket. */
    static Connection open(String address) throws IOException {
        SocketAddress target = parse(address);
        try {
            SocketChannel channel = SocketChannel.open(target);
            if (target instanceof InetSocketAddress) {
                channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            }
            return new Connection(channel);
        } catch (UnresolvedAddressException e) {
            throw new IOException("no such host", e);
        }
    }

    private static SocketAddress parse(String address) throws IOException {
        if (address.contains("/") || !address.matches(".*:[0-9]+")) {
            return UnixDomainSocketAddress.of(address);
        }
        int colon = address.lastIndexOf(':');
        try {
            return new InetSocketAddress(
                    colon == 0 ? "localhost" : address.substring(0, colon),
                    Integer.parseInt(address.substring(colon + 1)));
        } catch (IllegalArgumentException e) {
            throw new IOException("no such port", e);
        }
    }

    /** Sends a request, and waits for its reply. */
    String ask(String request) {
        tell(request);
        return receive();
    }

    void tell(String request) {
        int sum = 0;
        for (int i = 0; i < request.length(); i++) {
            sum += request.charAt(i);
        }
        write((owesAcknowledgement ? "+$" : "$") + request + "#"
                + HexFormat.of().toHexDigits((byte) sum));
        owesAcknowledgement = false;
    }

    /** The next packet, with its runs expanded. */
    String receive() {
        while (next() != '$') {
            // Acknowledgements.
        }
        reply.setLength(0);
        int sum = 0;
        for (int each = next(); each != '#'; each = next()) {
            sum += each;
            if (each == '*' && !reply.isEmpty()) {
                int count = next();
                sum += count;
                reply.append(
                        String.valueOf(reply.charAt(reply.length() - 1)).repeat(Math.max(0, count - RUN_LENGTH_BIAS)));
            } else {
                reply.append((char) each);
            }
            if (reply.length() > MAX_REPLY_BYTES) {
                throw new StubException("the stub sent a packet of more than " + MAX_REPLY_BYTES + " bytes");
            }
        }
        if ((Character.digit(next(), 16) << 4 | Character.digit(next(), 16)) != (sum & 0xff)) {
            throw new StubException("the stub sent a packet with a wrong checksum");
        }
        owesAcknowledgement = acknowledges;
        return reply.toString();
    }

    /** Binary data in a reply, from an index on. */
    static byte[] unescape(String packet, int from) {
        StringBuilder plain = new StringBuilder();
        for (int i = from; i < packet.length(); i++) {
            boolean escaped = packet.charAt(i) == '}' && i + 1 < packet.length();
            plain.append(escaped ? (char) (packet.charAt(++i) ^ 0x20) : packet.charAt(i));
        }
        return plain.toString().getBytes(ISO_8859_1);
    }

    /** The stub has agreed to do without acknowledgements, after the one that is owed. */
    void stopAcknowledging() {
        acknowledges = false;
    }

    /** Sends the acknowledgement that is owed, when no request will follow. */
    void settle() {
        if (owesAcknowledgement) {
            owesAcknowledgement = false;
            try {
                write("+");
            } catch (StubException e) {
                // A stub may leave without waiting for it.
            }
        }
    }

    private void write(String text) {
        try {
            for (ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1)); bytes.hasRemaining(); ) {
                channel.write(bytes);
            }
        } catch (IOException e) {
            throw lost();
        }
    }

    private int next() {
        try {
            if (!input.hasRemaining()) {
                waitingSince = System.nanoTime();
                int count = channel.read(input.clear());
                waitingSince = 0;
                input.flip();
                if (count < 0) {
                    throw lost();
                }
            }
            return input.get() & 0xff;
        } catch (IOException e) {
            input.limit(0);
            throw lost();
        }
    }

    /** Whether the other end has gone. */
    boolean isLost() {
        return lost;
    }

    /** Whether a reply has been awaited for this long. Any thread may call it. */
    boolean hasWaited(long millis) {
        long since = waitingSince;
        return since != 0 && System.nanoTime() - since > millis * 1_000_000;
    }

    private StubException lost() {
        lost = true;
        return new StubException("the connection to the stub was lost");
    }

    /** Any thread may call it, which ends a wait for a reply. */
    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            // There is nothing more to do with it.
        }
    }
}
