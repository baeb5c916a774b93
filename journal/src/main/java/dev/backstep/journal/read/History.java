package dev.backstep.journal.read;

import dev.backstep.journal.JournalException;
import dev.backstep.journal.format.Checkpoint;
import dev.backstep.journal.format.Cycle;
import dev.backstep.journal.format.EndMark;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Layout;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** The history queue's files and their directory, which comes from the end mark or, lacking one, from a scan. */
final class History implements AutoCloseable {
    final List<Cycle> cycles = new ArrayList<>();
    final List<QueueFile> files = new ArrayList<>();

    private final Catalogue catalogue;
    private long bytes;

    History(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    void load(Path queue) {
        EndMark mark = catalogue.endMark();
        if (mark == null) {
            scan(queue);
        } else {
            for (Cycle cycle : mark.cycles()) {
                if (cycle.segments().isEmpty() || !continues(cycle)) {
                    throw JournalException.damaged("its directory has a hole");
                }
                cycles.add(cycle);
                files.add(new QueueFile(Layout.cycleFile(queue, cycle.number())));
                bytes += files.get(files.size() - 1).length();
            }
        }
        if (cycles.isEmpty()) {
            throw new JournalException("the journal is incomplete, and ends before its first instruction");
        }
    }

    long bytes() {
        return bytes;
    }

    Cycle last() {
        return cycles.get(cycles.size() - 1);
    }

    Checkpoint firstCheckpoint() {
        QueueFile file = files.get(0);
        return Checkpoint.decode(file.source(
                file.expect(0, catalogue.journal, Kind.CHECKPOINT, cycles.get(0).start())));
    }

    /** Reads every excerpt, and compares what is there with the directory. */
    void check() {
        for (int i = 0; i < cycles.size(); i++) {
            Cycle promised = cycles.get(i);
            CycleScanner scanner = new CycleScanner(files.get(i), catalogue, true);
            Cycle found = scanner.scan(promised.number());
            if (found == null
                    || found.end() < promised.end()
                    || found.segments().size() < promised.segments().size()
                    || found.images().size() < promised.images().size()) {
                throw files.get(i).damaged(scanner.usedBytes(), "is missing or cut short");
            }
        }
    }

    @Override
    public void close() {
        for (QueueFile file : files) {
            file.close();
        }
    }

    private boolean continues(Cycle next) {
        return cycles.isEmpty() || (next.start() == last().end() && next.firstEvent() == last().endEvent());
    }

    private void scan(Path queue) {
        for (int number : cycleNumbers(queue)) {
            QueueFile file = new QueueFile(Layout.cycleFile(queue, number));
            files.add(file);
            CycleScanner scanner = new CycleScanner(file, catalogue, false);
            Cycle cycle = scanner.scan(number);
            if (cycle == null || !continues(cycle)) {
                files.remove(file);
                file.close();
                break;
            }
            cycles.add(cycle);
            bytes += scanner.usedBytes();
        }
        if (!cycles.isEmpty()) {
            // The rest of an image that no segment follows may not have been written.
            List<Cycle.SegmentAt> segments = last().segments();
            long lastSegment = segments.get(segments.size() - 1).offset();
            last().images().removeIf(image -> image.offset() > lastSegment);
        }
    }

    private static Set<Integer> cycleNumbers(Path queue) {
        TreeSet<Integer> numbers = new TreeSet<>();
        if (Files.isDirectory(queue)) {
            try (DirectoryStream<Path> children = Files.newDirectoryStream(queue)) {
                for (Path child : children) {
                    numbers.add(Layout.cycleOf(child));
                }
            } catch (IOException e) {
                throw new JournalException("cannot list " + queue, e);
            }
        }
        numbers.remove(-1);
        if (numbers.size() > Layout.MAX_CYCLES) {
            throw JournalException.damaged("it has more than " + Layout.MAX_CYCLES + " history files");
        }
        return numbers;
    }
}
