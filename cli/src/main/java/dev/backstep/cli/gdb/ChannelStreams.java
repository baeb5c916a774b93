package dev.backstep.cli.gdb;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;

/** Streams on a socket. Java 17's own share one lock, so that a blocked read would hold up every write. */
final class ChannelStreams implements ByteChannel {
    private final SocketChannel socket;

    private ChannelStreams(SocketChannel socket) {
        this.socket = socket;
    }

    static InputStream input(SocketChannel socket) {
        return Channels.newInputStream(new ChannelStreams(socket));
    }

    static OutputStream output(SocketChannel socket) {
        return Channels.newOutputStream(new ChannelStreams(socket));
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
        return socket.read(into);
    }

    @Override
    public int write(ByteBuffer from) throws IOException {
        return socket.write(from);
    }

    @Override
    public boolean isOpen() {
        return socket.isOpen();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
