package dev.backstep.cli.gdb;

import dev.backstep.cli.Failures;
import dev.backstep.dwarf.FileSource;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/** Serves one client. A thread reads its packets and interrupts; the thread that calls {@link #serve} answers. */
final class GdbServer {
    private static final String FEATURES = "PacketSize=" + Wire.hex(PacketChannel.MAX_PACKET_BYTES)
            + ";QStartNoAckMode+;ReverseStep+;ReverseContinue+;swbreak+;hwbreak+;vContSupported+;QPassSignals+;QCatchSyscalls+";

    private static final long GRACE_MILLIS = 2000;

    private final Inferior inferior;
    private final PacketChannel channel;
    private final PacketTable table = new PacketTable();
    private final Traps traps;
    private final Monitor monitor;
    private final Documents documents;
    private final BlockingQueue<Runnable> requests = new ArrayBlockingQueue<>(64);
    /** Stays set until a stop is reported for it: an interrupt that comes between two moves ends the next. */
    private final AtomicBoolean interrupted = new AtomicBoolean();

    private boolean open = true;
    private boolean extended;
    private boolean alive = true;

    /** {@code packed} holds the files of the pack that the journal came in. */
    GdbServer(Inferior inferior, FileSource packed, InputStream in, OutputStream out) {
        this.inferior = inferior;
        this.channel = new PacketChannel(in, out);
        this.traps = new Traps(inferior.process());
        this.monitor = new Monitor(inferior, this::print);
        this.documents = new Documents(inferior);
        StatePackets state = new StatePackets(inferior);
        MovePackets moves = new MovePackets(inferior, traps, state, this::print, interrupted);
        state.addTo(table);
        moves.addTo(table);
        traps.addTo(table);
        documents.addTo(table);
        new FilePackets(inferior, new RecordedFiles(inferior).or(packed)).addTo(table);
        addSessionPackets(moves);
    }

    /** Returns when the client leaves. */
    void serve() throws InterruptedException {
        Thread reader = new Thread(this::read, "gdb-reader");
        reader.setDaemon(true);
        reader.start();
        while (open && !channel.isBroken()) {
            requests.take().run();
        }
        reader.interrupt();
    }

    private void addSessionPackets(MovePackets moves) {
        long opening = inferior.target().position();
        table.add("qSupported", this::negotiate);
        table.add("qRcmd", command -> {
            String reply = monitor.run(Wire.text(command));
            interrupted.set(false);
            return reply;
        });
        table.add("qAttached", unused -> "1");
        table.add("qSymbol", unused -> Wire.OK);
        table.add("QStartNoAckMode", unused -> {
            channel.stopAcknowledging();
            return Wire.OK;
        });
        table.add("!", unused -> {
            extended = true;
            return Wire.OK;
        });
        for (String leave : List.of("D", "vKill", "k")) {
            table.add(leave, unused -> {
                alive = false;
                open = extended;
                return leave.equals("k") ? "X09" : Wire.OK;
            });
        }
        table.add("vRun", unused -> {
            alive = true;
            return moves.restart(opening);
        });
    }

    private String negotiate(String offered) {
        traps.setClientFeatures(Set.copyOf(List.of(offered.split(";", -1))));
        inferior.useMultiprocessIds(traps.clientKnows("multiprocess"));
        return FEATURES
                + documents.features()
                + (traps.clientKnows("multiprocess") ? ";multiprocess+" : "")
                + (traps.clientKnows("exec-events") ? ";exec-events+" : "");
    }

    private void answer(String packet) {
        String reply;
        try {
            reply = alive ? table.answer(packet) : answerWithNoProcess(packet);
        } catch (IllegalArgumentException | IndexOutOfBoundsException malformed) {
            reply = Wire.ERROR;
        } catch (RuntimeException e) {
            reply = Wire.error(Failures.describe(e));
        }
        alive &= !reply.matches("[WX]\\p{XDigit}{2}(;process:.*)?");
        channel.send(reply);
    }

    private String answerWithNoProcess(String packet) {
        if (packet.equals("qfThreadInfo")) {
            return "l";
        }
        return packet.startsWith("qXfer:threads:") ? "l<threads></threads>" : table.answer(packet);
    }

    /** Shows text on the client's console, which it allows while it waits for a move or a monitor command. */
    private void print(String text) {
        for (int at = 0; at < text.length(); ) {
            int end = text.offsetByCodePoints(
                    at, Math.min(1024, text.codePointCount(at, Math.min(text.length(), at + 4096))));
            channel.send("O" + Wire.hex(text.substring(at, end)));
            at = end;
        }
        if (channel.isBroken()) {
            monitor.interrupt();
        }
    }

    private void interrupt() {
        interrupted.set(true);
        monitor.interrupt();
        // A move that is just starting would miss that, but runs the loop.
        inferior.debugger().loop().post(() -> {
            if (interrupted.get()) {
                monitor.interrupt();
            }
        });
    }

    private void read() {
        try {
            try {
                channel.readAll(new PacketChannel.Listener() {
                    @Override
                    public void packet(String data) throws InterruptedException {
                        requests.put(() -> answer(data));
                    }

                    @Override
                    public void unreadable(String reason) throws InterruptedException {
                        requests.put(() -> channel.send(Wire.error(reason)));
                    }

                    @Override
                    public void interrupt() {
                        GdbServer.this.interrupt();
                    }
                });
            } catch (IOException connectionReset) {
                // It has left all the same.
            }
            requests.put(() -> open = false);
            // A script may have sent its last packets and closed only its own side.
            Thread.sleep(GRACE_MILLIS);
            interrupt();
        } catch (InterruptedException servingHasEnded) {
            Thread.currentThread().interrupt();
        }
    }
}
