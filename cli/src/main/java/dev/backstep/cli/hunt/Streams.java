package dev.backstep.cli.hunt;

import dev.backstep.cli.CommandFailure;
import dev.backstep.linux.Descriptor;
import dev.backstep.linux.Launch;
import java.util.ArrayList;
import java.util.List;

/**
 * The standard streams of a hunted run and of its reruns: a file for input, and pipes for output. A program behaves
 * differently on a terminal, so both must give it the same kinds, or the one's schedule would not fit the other.
 */
final class Streams implements AutoCloseable {
    /** The header setting which says that a run's output went to pipes. */
    static final String PIPED = "piped";

    private static final long DRAIN_MILLIS = 1000;

    private final Descriptor input = Descriptor.inMemory();
    private final List<Descriptor> outputs = new ArrayList<>();
    private final List<Thread> pumps = new ArrayList<>();

    void addInput(byte[] bytes) {
        if (!input.write(bytes)) {
            throw new CommandFailure("there is no memory left for the program's input");
        }
    }

    /** From now on output goes through pipes: on to ours if it is shown, and else only into the journal. */
    void pipeOutput(boolean shown) {
        for (int stream = 1; stream <= 2; stream++) {
            Descriptor.Pipe pipe = Descriptor.pipe();
            Descriptor ours = new Descriptor(stream);
            Thread pump = new Thread(
                    () -> {
                        try (Descriptor from = pipe.readEnd()) {
                            for (byte[] bytes = from.read(-1); bytes.length > 0; bytes = from.read(-1)) {
                                if (shown) {
                                    ours.write(bytes);
                                }
                            }
                        }
                    },
                    "output-" + stream);
            pump.setDaemon(true);
            pump.start();
            pumps.add(pump);
            outputs.add(pipe.writeEnd());
        }
    }

    /** The program with these streams, and its input at the start. */
    Launch.Program connect(Launch.Program program) {
        input.rewind();
        Launch.Program connected = program.redirect(0, input.number());
        for (int i = 0; i < outputs.size(); i++) {
            connected = connected.redirect(i + 1, outputs.get(i).number());
        }
        return connected;
    }

    /** Waits for the last output, though not for long: a process that was left running may hold the pipes open. */
    @Override
    public void close() {
        input.close();
        outputs.forEach(Descriptor::close);
        try {
            for (Thread pump : pumps) {
                pump.join(DRAIN_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
