package dev.backstep.cli.live;

import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.cli.Folders;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Retention;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A journal that is being written in a temporary folder, and a target on as much of it as has been flushed. */
final class LiveRecording implements AutoCloseable {
    final JournalWriter writer;

    private final Path folder = Folders.temporary("backstep-live-");

    private @Nullable Journal journal;
    private @Nullable HistoryTarget target;

    LiveRecording(Header header) throws IOException {

        writer = Journals.create(folder.resolve("journal"), header, Retention.DEFAULT);
    }

    /** The history so far. When newly opened, it stands at its end. */
    HistoryTarget open(@Nullable ReadyFlag flag) {
        if (target == null) {
            journal = Journals.open(folder.resolve("journal"));
            target = OpenJournal.targetOn(
                    journal, Map.of("XDG_CACHE_HOME", folder.resolve("cache").toString()));
            target.seek(target.end());
            if (flag != null) {
                target.reportTo(flag);
            }
        }
        return target;
    }

    /** The history, if it has been opened since the program last changed. */
    @Nullable
    HistoryTarget ifOpen() {
        return target;
    }

    /** Notes that the journal is about to grow. */
    void expire() {
        if (target != null) {
            target.close();
            target = null;
        }
        if (journal != null) {
            journal.close();
            journal = null;
            Folders.delete(folder.resolve("cache"));
        }
    }

    void save(Path copy, @Nullable Exit exit) {
        writer.saveCopy(copy, exit == null ? Exit.DETACHED : exit);
    }

    @Override
    public void close() {
        try {
            expire();
            writer.discard();
        } finally {
            Folders.delete(folder);
        }
    }
}
