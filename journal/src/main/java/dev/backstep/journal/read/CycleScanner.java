package dev.backstep.journal.read;

import dev.backstep.journal.JournalException;
import dev.backstep.journal.format.Cycle;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.SummaryCodec;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rebuilds a history file's directory by walking it, as far as it is whole and the catalogue covers it. */
final class CycleScanner {
    private final QueueFile file;
    private final Catalogue catalogue;
    private final boolean checkBodies;
    private QueueFile.@Nullable Entry last;

    CycleScanner(QueueFile file, Catalogue catalogue, boolean checkBodies) {
        this.file = file;
        this.catalogue = catalogue;
        this.checkBodies = checkBodies;
    }

    /** The offset that follows the last entry read. */
    long usedBytes() {
        return last == null ? 0 : last.next();
    }

    /** Null if the file holds no whole segment. */
    @Nullable
    Cycle scan(int number) {
        QueueFile.Entry first = next();
        if (first == null) {
            return null;
        }
        Label start = first.label();
        if (start.kind() != Kind.CHECKPOINT
                || start.c() != number
                || !isPosition(start.a())
                || !isPosition(start.b())) {
            throw file.damaged(first.offset(), "is not this cycle's checkpoint");
        }
        Cycle cycle = Cycle.empty(number, start.a(), start.b());
        List<Cycle.ImageAt> images = new ArrayList<>();
        for (QueueFile.Entry entry = next(); entry != null; entry = next()) {
            Label label = entry.label();
            if (label.kind() == Kind.IMAGE) {
                images.add(new Cycle.ImageAt(
                        entry.offset(), label.a(), (int) label.b(), label.c(), (int) entry.rawBytes()));
            } else if (label.kind() == Kind.SEGMENT) {
                if (label.a() != cycle.end()) {
                    throw file.damaged(entry.offset(), "is out of place");
                }
                if (label.b() > catalogue.entryCount() || next() == null) {
                    break;
                }
                cycle.segments()
                        .add(new Cycle.SegmentAt(entry.offset(), SummaryCodec.decode(label.a(), file.source(entry))));
            } else if (label.kind() < Kind.FIRST_OPTIONAL) {
                throw JournalException.newer("history entries of type " + label.kind());
            }
        }
        cycle.images().addAll(images);
        return cycle.segments().isEmpty() ? null : cycle;
    }

    private QueueFile.@Nullable Entry next() {
        QueueFile.Entry entry = file.entryAfter(last, catalogue.journal);
        if (entry != null) {
            last = entry;
            if (checkBodies) {
                file.body(entry);
            }
        }
        return entry;
    }

    private static boolean isPosition(long value) {
        return value >= 0 && value <= Layout.MAX_POSITION;
    }
}
