package dev.backstep.cli.gdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HexFormat;

/**
 * The framing of the remote protocol: {@code $data#checksum}, acknowledgements, escapes and run lengths. Packets are
 * strings with one character for each byte. One thread reads while another sends.
 */
final class PacketChannel {
    /** The largest packet that either side may send. */
    static final int MAX_PACKET_BYTES = 128 * 1024;

    private static final int INTERRUPT = 0x03;
    private static final int RUN_BIAS = 29;
    private static final int MIN_REPEATS = 3;
    private static final int MAX_REPEATS = '~' - RUN_BIAS;

    /** What the reading thread finds. */
    interface Listener {
        void packet(String data) throws InterruptedException;

        /** A packet that was too long, or damaged when no second try can be asked for. */
        void unreadable(String reason) throws InterruptedException;

        void interrupt();
    }

    private final InputStream in;
    private final OutputStream out;
    private volatile boolean acknowledging = true;
    private volatile boolean broken;
    private byte[] lastSent = new byte[0];
    /** The opening packet, until the client has acknowledged its answer. */
    private String greeting = "";

    PacketChannel(InputStream in, OutputStream out) {
        this.in = new BufferedInputStream(in);
        this.out = out;
    }

    void stopAcknowledging() {
        acknowledging = false;
    }

    /** Whether a write has failed, which means that the client has gone. */
    boolean isBroken() {
        return broken;
    }

    /** Reads until the client leaves. */
    void readAll(Listener listener) throws IOException, InterruptedException {
        for (int next = in.read(); next >= 0; next = in.read()) {
            if (next == '$') {
                readPacket(listener);
            } else if (next == INTERRUPT) {
                listener.interrupt();
            } else if (next == '+') {
                greeting = "";
            } else if (next == '-' && acknowledging) {
                resend();
            }
        }
    }

    synchronized void send(String data) {
        StringBuilder frame = new StringBuilder(data.length() + 8).append('$');
        for (int i = 0; i < data.length(); ) {
            i += appendRun(frame, data, i);
        }
        int sum = 0;
        for (int i = 1; i < frame.length(); i++) {
            sum += frame.charAt(i);
        }
        lastSent = frame.append('#')
                .append(HexFormat.of().toHexDigits((byte) sum))
                .toString()
                .getBytes(ISO_8859_1);
        write(lastSent);
    }

    /** Appends the character at an index with as many repeats as one run can hold, and says how many it covered. */
    private static int appendRun(StringBuilder frame, String data, int index) {
        char c = data.charAt(index);
        if (c == '$' || c == '#' || c == '}' || c == '*') {
            frame.append('}').append((char) (c ^ 0x20));
            return 1;
        }
        int repeats = 0;
        while (repeats < MAX_REPEATS && index + repeats + 1 < data.length() && data.charAt(index + repeats + 1) == c) {
            repeats++;
        }
        while (repeats + RUN_BIAS == '$' || repeats + RUN_BIAS == '#') {
            repeats--;
        }
        frame.append(c);
        if (repeats < MIN_REPEATS) {
            return 1;
        }
        frame.append('*').append((char) (repeats + RUN_BIAS));
        return 1 + repeats;
    }

    private void readPacket(Listener listener) throws IOException, InterruptedException {
        StringBuilder data = new StringBuilder();
        int sum = 0;
        for (int next = in.read(); next != '#'; next = in.read()) {
            if (next < 0) {
                return;
            }
            sum = next == '$' ? 0 : sum + next;
            if (next == '$') {
                data.setLength(0);
            } else if (data.length() <= MAX_PACKET_BYTES) {
                data.append((char) next);
            }
        }
        String checksum = new String(in.readNBytes(2), ISO_8859_1);
        boolean intact = checksum.equalsIgnoreCase(HexFormat.of().toHexDigits((byte) sum));
        // On a pipe, GDB sends its first packet again every two seconds while we start.
        if (intact && !greeting.isEmpty() && greeting.contentEquals(data)) {
            return;
        }
        greeting = intact && acknowledging && data.indexOf("qSupported") == 0 ? data.toString() : "";
        if (acknowledging) {
            acknowledge(intact);
        }
        if (intact && data.length() <= MAX_PACKET_BYTES) {
            listener.packet(data.toString());
        } else if (intact || !acknowledging) {
            listener.unreadable(intact ? "the packet is too long" : "the checksum is wrong");
        }
    }

    /** A client that tires of waiting asks for the reply again, and must not get the one before. */
    private synchronized void acknowledge(boolean intact) {
        lastSent = new byte[0];
        write(new byte[] {(byte) (intact ? '+' : '-')});
    }

    private synchronized void resend() {
        write(lastSent);
    }

    private synchronized void write(byte[] bytes) {
        try {
            out.write(bytes);
            out.flush();
        } catch (IOException clientHasGone) {
            broken = true;
        }
    }
}
