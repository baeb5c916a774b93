package dev.backstep.cli.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.NewFile;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.journals.JournalArgument;
import dev.backstep.dwarf.FileSource;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "pack",
        header = "Put a journal, its sources and its debug files into one file.",
        description = "Every command takes a pack as its JOURNAL. A pack holds the program's memory and environment.",
        footer = {"%nExample:", "  backstep pack failing-run -o failure.pack"})
public final class PackCommand implements Subcommand {
    @Parameters(arity = "0..1", paramLabel = "JOURNAL", description = JournalArgument.HELP)
    private @Nullable String argument;

    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "FILE",
            description = "The pack to make.")
    private Path output = Path.of("");

    @Override
    public int run(Console console) throws IOException {
        Path folder = JournalArgument.folder(console, argument);
        FileSource packed = Pack.filesAround(folder);
        try (Journal journal = Journals.open(folder);
                NewFile file = new NewFile(output)) {
            Belongings belongings = new Belongings(journal, packed.or(FileSource.DISK), console::say);
            write(Channels.newOutputStream(file.channel()), folder, belongings);
            file.keep();
            belongings.sources.stream()
                    .filter(source -> Path.of(source).toFile().lastModified()
                            > journal.header().created().toEpochMilli())
                    .filter(source -> packed.read(source).isEmpty())
                    .forEach(source -> console.say("warning: " + source + " has changed since the recording"));
            if (!belongings.missing.isEmpty()) {
                console.say("warning: " + belongings.missing.size() + " source files were not found, such as "
                        + belongings.missing.first());
            }
            console.say("packed the journal, " + belongings.sources.size() + " source files and "
                    + belongings.debugFiles.size() + " debug files into " + output);
        }
        return ExitCodes.FINE;
    }

    private static void write(OutputStream out, Path journal, Belongings belongings) throws IOException {
        Path real = journal.toRealPath();
        List<Path> journalFiles;
        try (Stream<Path> all = Files.walk(real)) {
            journalFiles = all.filter(file -> Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS))
                    .filter(file -> file.toString().matches("(?s).*\\.cq4t?"))
                    .sorted()
                    .toList();
        }
        Map<String, String> others = new TreeMap<>();
        Stream.concat(belongings.sources.stream(), belongings.debugFiles.stream())
                .forEach(path -> others.put(Pack.entryOf(path), path));
        if (journalFiles.size() + others.size() >= Pack.MAX_ENTRIES) {
            throw new CommandFailure("a pack holds at most " + Pack.MAX_ENTRIES + " files");
        }
        ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(out, 1 << 16));
        zip.setLevel(Deflater.BEST_SPEED);
        zip.putNextEntry(new ZipEntry(Pack.MARK));
        zip.write(Pack.VERSION.getBytes(UTF_8));
        long total = Pack.VERSION.length();
        for (Map.Entry<String, String> other : others.entrySet()) {
            zip.putNextEntry(new ZipEntry(other.getKey()));
            ByteBuffer content = belongings
                    .read(other.getValue())
                    .orElseThrow(() -> new IOException(other.getValue() + " has vanished"));
            total += Channels.newChannel(zip).write(content.duplicate());
        }
        for (Path file : journalFiles) {
            // History is compressed already, but a small or unfinished queue is mostly zeros.
            zip.setLevel(isDense(file) ? Deflater.NO_COMPRESSION : Deflater.BEST_SPEED);
            zip.putNextEntry(new ZipEntry(Pack.JOURNAL + "/" + real.relativize(file)));
            total += Files.copy(file, zip);
        }
        if (total > Pack.MAX_BYTES) {
            throw new CommandFailure("a pack holds at most " + (Pack.MAX_BYTES >> 30) + " GiB");
        }
        zip.finish();
        zip.flush();
    }

    /** Judged by a sample from near the end. */
    private static boolean isDense(Path file) throws IOException {
        try (var channel = Files.newByteChannel(file)) {
            ByteBuffer sample = ByteBuffer.allocate(64);
            channel.position(channel.size() / 10 * 9).read(sample);
            return channel.size() > (1 << 20) && sample.flip().mismatch(ByteBuffer.allocate(64)) >= 0;
        }
    }
}
