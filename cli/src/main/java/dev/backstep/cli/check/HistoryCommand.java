package dev.backstep.cli.check;

import com.google.gson.stream.JsonWriter;
import dev.backstep.arch.Architecture;
import dev.backstep.btrace.flow.History;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.cli.journals.Positions;
import dev.backstep.engine.target.Bytes;
import dev.backstep.journal.Journal;
import dev.backstep.replay.Delta;
import dev.backstep.replay.Deltas;
import dev.backstep.replay.Replay;
import dev.backstep.replay.index.IndexCache;
import dev.backstep.replay.support.Cancellation;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.ByteOrder;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "history",
        header = "List instructions with their register and memory deltas.",
        footer = {
            "%nExamples:",
            "  backstep history crash --from 1000 --count 20",
            "  backstep history crash --json | jq 'select(.memory != [])'"
        })
public final class HistoryCommand implements Subcommand {
    private static final String UNAVAILABLE = "<unavailable>";
    /** The text form shows this much of a write. */
    private static final int TEXT_BYTES = 64;

    private static final int LINES_BETWEEN_CHECKS = 256;

    @Parameters(paramLabel = "JOURNAL", arity = "0..1", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(names = "--from", paramLabel = "POSITION", description = "Begin here (default: start).")
    private String from = "start";

    @Option(names = "--count", paramLabel = "N", description = "List at most N instructions (default: all).")
    private long count = Long.MAX_VALUE;

    @Option(names = "--json", description = "Print one JSON object a line.")
    private boolean json;

    @Override
    public int run(Console console) throws IOException {
        if (count < 0) {
            throw new CommandFailure("--count must not be negative");
        }
        try (Journal journal = JournalArgument.open(console, argument);
                Replay replay =
                        new Replay(new History(journal), IndexCache.of(console.environment()), Cancellation.NEVER)) {
            long first = Positions.parse(from, journal.start(), journal.end());
            Architecture architecture = replay.history().architecture();
            Deltas deltas = new Deltas(replay);
            for (long i = 0; i < Math.min(count, journal.end() - first); i++) {
                Delta delta = deltas.after(first + i);
                String text = architecture
                        .disassembler()
                        .decode(delta.code(), delta.pc())
                        .text();
                console.out()
                        .println(
                                json
                                        ? json(delta, text, architecture.byteOrder())
                                        : line(delta, text, architecture.byteOrder()));
                if (i % LINES_BETWEEN_CHECKS == 0 && console.out().checkError()) {
                    break;
                }
            }
        }
        return ExitCodes.FINE;
    }

    private static String line(Delta delta, String text, ByteOrder order) {
        StringBuilder line = new StringBuilder()
                .append(delta.position())
                .append(" thread ")
                .append(delta.thread())
                .append(' ')
                .append(address(delta.pc()))
                .append("  ")
                .append(text)
                .append(" ".repeat(Math.max(0, 38 - text.length())));
        for (Delta.RegisterChange change : delta.registers()) {
            line.append("  ").append(change.register().name()).append(": ").append(number(change.before(), order));
            line.append(" -> ").append(number(change.after(), order));
        }
        for (Delta.MemoryChange change : delta.memory()) {
            line.append(change.byKernel() ? "  kernel [" : "  [").append(address(change.address()));
            line.append(", ").append(change.length()).append("]: ").append(brief(change.before(), order));
            line.append(" -> ").append(brief(change.after(), order));
        }
        return line.toString().stripTrailing();
    }

    private static String json(Delta delta, String text, ByteOrder order) throws IOException {
        StringWriter line = new StringWriter();
        JsonWriter out = new JsonWriter(line);
        out.beginObject()
                .name("position")
                .value(delta.position())
                .name("thread")
                .value(delta.thread());
        out.name("pc").value(address(delta.pc())).name("text").value(text);
        out.name("registers").beginObject();
        for (Delta.RegisterChange change : delta.registers()) {
            out.name(change.register().name()).beginObject();
            out.name("old").value(number(change.before(), order));
            out.name("new").value(number(change.after(), order)).endObject();
        }
        out.endObject().name("memory").beginArray();
        for (Delta.MemoryChange change : delta.memory()) {
            out.beginObject().name("address").value(address(change.address()));
            out.name("size").value(change.length());
            out.name("old").value(contents(change.before(), order));
            out.name("new").value(contents(change.after(), order));
            if (change.byKernel()) {
                out.name("kernel").value(true);
            }
            out.endObject();
        }
        out.endArray().endObject();
        return line.toString();
    }

    private static String address(long address) {
        return "0x" + Long.toHexString(address);
    }

    private static String brief(Bytes bytes, ByteOrder order) {
        return bytes.data().length <= TEXT_BYTES || !bytes.isComplete()
                ? contents(bytes, order)
                : HexFormat.of().formatHex(bytes.data(), 0, TEXT_BYTES / 2) + "...";
    }

    /** As one number in the CPU's byte order, with two digits for every byte. */
    private static String contents(Bytes bytes, ByteOrder order) {
        return bytes.isComplete() ? "0x" + digits(bytes.data(), order) : UNAVAILABLE;
    }

    private static String number(byte[] bytes, ByteOrder order) {
        String digits = digits(bytes, order);
        int zeros = 0;
        while (zeros < digits.length() - 1 && digits.charAt(zeros) == '0') {
            zeros++;
        }
        return "0x" + digits.substring(zeros);
    }

    private static String digits(byte[] bytes, ByteOrder order) {
        byte[] mostSignificantFirst = new byte[bytes.length];
        for (int i = 0; i < bytes.length; i++) {
            mostSignificantFirst[i] = bytes[order == ByteOrder.BIG_ENDIAN ? i : bytes.length - 1 - i];
        }
        return HexFormat.of().formatHex(mostSignificantFirst);
    }
}
