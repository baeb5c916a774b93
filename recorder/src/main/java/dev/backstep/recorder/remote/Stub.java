package dev.backstep.recorder.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Exit;
import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One stopped thread behind a GDB remote stub, and the ways to move it. */
final class Stub {
    private static final int MAX_OBJECT_BYTES = 16 << 20;
    private static final int MAX_PACKET_BYTES = 1 << 16;
    private static final Pattern THREAD = Pattern.compile("thread:(?:p[0-9a-f]+\\.)?([0-9a-f]{1,8})");
    private static final Pattern PACKET_SIZE = Pattern.compile("PacketSize=([0-9a-fA-F]{1,7})");

    /** Why the thread stopped: a Linux signal, or the process's end. */
    record Stop(int signal, @Nullable Exit exit) {}

    final Description description;
    final Architecture architecture;
    final StubRegisters registers;
    final StubMemory memory;
    /** The thread's id on its own machine. */
    final int tid;

    private final Connection connection;
    private final int pieceBytes;
    /** With the plain packets, gdbserver may step too far, and QEMU cannot step with a signal. */
    private final String stepPrefix;

    Stub(Connection connection) {
        this.connection = connection;
        String supported = connection.ask("qSupported:xmlRegisters=i386;swbreak+;vContSupported+");
        if (supported.contains("QStartNoAckMode+")
                && connection.ask("QStartNoAckMode").equals("OK")) {
            connection.stopAcknowledging();
        }
        Matcher size = PACKET_SIZE.matcher(supported);
        pieceBytes = Math.max(
                64, Math.min(MAX_PACKET_BYTES, size.find() ? Integer.parseInt(size.group(1), 16) : 400) / 2 - 16);
        stepPrefix = connection.ask("vCont?").contains(";s") ? "vCont;" : "";
        String stop = connection.ask("?");
        if (stopOf(stop).exit != null) {
            throw new StubException("the stub has no running program");
        }
        Matcher thread = THREAD.matcher(stop);
        tid = thread.find() ? Integer.parseUnsignedInt(thread.group(1), 16) : 1;
        description = Description.read(name -> object("features", name));
        architecture = description.platform().architecture(description.features());
        registers = new StubRegisters(connection, description, architecture.registers());
        memory = new StubMemory(connection, architecture, pieceBytes);
    }

    /** A {@code qXfer} object, or as much of it as the stub has. */
    byte[] object(String kind, String name) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (String reply = "m"; reply.startsWith("m"); ) {
            reply = connection.ask("qXfer:%s:read:%s:%x,%x".formatted(kind, name, all.size(), pieceBytes));
            if (reply.length() < 2 || reply.startsWith("E")) {
                break;
            }
            append(all, Connection.unescape(reply, 1));
        }
        return all.toByteArray();
    }

    /** A file on the stub's machine; empty if it cannot be read. */
    byte[] file(String path) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        String opened = connection.ask("vFile:open:" + HexFormat.of().formatHex(path.getBytes(UTF_8)) + ",0,0");
        if (opened.matches("F[0-9a-f]+")) {
            String descriptor = opened.substring(1);
            for (int before = -1; all.size() > before; ) {
                before = all.size();
                String reply = connection.ask("vFile:pread:%s,%x,%x".formatted(descriptor, pieceBytes, before));
                append(all, Connection.unescape(reply, reply.contains(";") ? reply.indexOf(';') + 1 : reply.length()));
            }
            connection.ask("vFile:close:" + descriptor);
        }
        return all.toByteArray();
    }

    private static void append(ByteArrayOutputStream all, byte[] more) {
        all.writeBytes(more);
        if (all.size() > MAX_OBJECT_BYTES) {
            throw new StubException("the stub sent an object of more than " + MAX_OBJECT_BYTES + " bytes");
        }
    }

    /** Runs one instruction, after delivering a signal unless that is 0. */
    Stop step(int signal) {
        return resume(stepPrefix + (signal == 0 ? "s" : "S" + digitsOf(signal)));
    }

    /** Runs until an address or a signal is reached, after delivering a signal unless that is 0. */
    Stop runTo(long address, int signal) {
        String place = "0," + Long.toHexString(address) + "," + description.platform().breakpointBytes;
        if (!connection.ask("Z" + place).equals("OK")) {
            // Nothing is mapped there, so the thread will stop all the same.
            return step(signal);
        }
        Stop stop = resume(signal == 0 ? "c" : "C" + digitsOf(signal));
        if (stop.exit == null) {
            connection.ask("z" + place);
        }
        return stop;
    }

    private static String digitsOf(int signal) {
        return HexFormat.of().toHexDigits((byte) Signals.toGdb(signal));
    }

    private Stop resume(String request) {
        memory.forget();
        String reply = connection.ask(request);
        while (reply.startsWith("O")) {
            reply = connection.receive();
        }
        Stop stop = stopOf(reply);
        if (stop.exit != null) {
            connection.settle();
        }
        return stop;
    }

    private static Stop stopOf(String reply) {
        int digits = 1;
        while (digits < Math.min(3, reply.length()) && HexFormat.isHexDigit(reply.charAt(digits))) {
            digits++;
        }
        if (digits == 1 || "STWX".indexOf(reply.charAt(0)) < 0) {
            throw new StubException("the stub did not say why the program stopped");
        }
        int number = HexFormat.fromHexDigits(reply, 1, digits);
        return switch (reply.charAt(0)) {
            case 'W' -> new Stop(0, Exit.code(number));
            case 'X' -> new Stop(0, Exit.signal(Signals.fromGdb(number)));
            default -> new Stop(Signals.fromGdb(number), null);
        };
    }

    /** Lets the program run on, passing it its signals. QEMU reports those, and the end, even after a detach. */
    void runToEnd() {
        try {
            for (Stop stop = resume("c"); stop.exit == null; ) {
                stop = resume("C" + digitsOf(stop.signal));
            }
        } catch (StubException e) {
            // A new program has taken the emulator's place.
            connection.close();
        }
    }

    /** Lets the program run on by itself. */
    void detach() {
        connection.ask("D");
        connection.settle();
    }
}
