package dev.backstep.tests.architectures;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One end of GDB's remote protocol, written apart from the recorder's so that each can check the other. */
public final class StubClient implements AutoCloseable {
    private static final Pattern INCLUDE = Pattern.compile("<xi:include href=\"(.*?)\"/>");
    private static final Pattern REGISTER = Pattern.compile("<reg name=\"(\\w+)\"(?:[^>]*regnum=\"(\\d+)\")?");

    private final SocketChannel channel;
    private final InputStream in;

    StubClient(SocketChannel channel) {
        this.channel = channel;
        this.in = new BufferedInputStream(Channels.newInputStream(channel));
    }

    public String ask(String request) throws IOException {
        send(request);
        String reply = receive();
        write("+");
        return reply;
    }

    void send(String packet) throws IOException {
        write("$" + packet + "#"
                + HexFormat.of().toHexDigits((byte) packet.chars().sum()));
    }

    private void write(String text) throws IOException {
        for (ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1)); bytes.hasRemaining(); ) {
            channel.write(bytes);
        }
    }

    String receive() throws IOException {
        StringBuilder packet = new StringBuilder();
        for (int next = in.read(); next != '#'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            packet.append((char) next);
        }
        in.skipNBytes(2);
        return packet.substring(packet.indexOf("$") + 1);
    }

    /** As much as can be read. */
    byte[] memory(long address, int length) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        while (bytes.size() < length) {
            String reply = ask("m%x,%x".formatted(address + bytes.size(), Math.min(2048, length - bytes.size())));
            if (reply.startsWith("E")) {
                break;
            }
            bytes.writeBytes(HexFormat.of().parseHex(reply));
        }
        return bytes.toByteArray();
    }

    /** The stub's number for each register that journals hold. */
    Map<Register, Integer> numbers(RegisterSet set) throws IOException {
        Map<Register, Integer> numbers = new LinkedHashMap<>();
        int number = 0;
        for (Matcher file = INCLUDE.matcher(description("target.xml")); file.find(); ) {
            String text = description(file.group(1)).replaceAll("(?s)<!--.*?-->", "");
            for (Matcher register = REGISTER.matcher(text); register.find(); number++) {
                number = register.group(2) == null ? number : Integer.parseInt(register.group(2));
                Register ours = set.named(register.group(1).replace("TPIDR_EL0", "tpidr"))
                        .orElse(null);
                if (ours != null && ours.isWritable()) {
                    numbers.put(ours, number);
                }
            }
        }
        return numbers;
    }

    byte[] register(int number) throws IOException {
        return HexFormat.of().parseHex(ask("p" + Integer.toHexString(number)));
    }

    private String description(String name) throws IOException {
        StringBuilder text = new StringBuilder();
        for (String reply = "m"; reply.startsWith("m"); text.append(unescaped(reply))) {
            reply = ask("qXfer:features:read:%s:%x,700".formatted(name, text.length()));
        }
        return text.toString();
    }

    private static String unescaped(String reply) {
        return Pattern.compile("}(.)", Pattern.DOTALL)
                .matcher(reply.substring(1))
                .replaceAll(escape -> Matcher.quoteReplacement(
                        Character.toString(escape.group(1).charAt(0) ^ 0x20)));
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
