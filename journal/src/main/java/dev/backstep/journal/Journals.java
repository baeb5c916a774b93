package dev.backstep.journal;

import dev.backstep.journal.format.Layout;
import dev.backstep.journal.read.FolderJournal;
import dev.backstep.journal.write.FolderWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** Creates and opens journals. Every failure is a {@link JournalException}. */
public final class Journals {
    private Journals() {}

    /** Makes a new folder, for its owner only, and returns at once: the queues start on another thread. */
    public static JournalWriter create(Path folder, Header header, Retention retention) {
        return new FolderWriter(folder, header, retention);
    }

    /** Opens a journal read-only. One that is still being written shows what had reached it by now. */
    public static Journal open(Path folder) {
        return FolderJournal.open(folder);
    }

    /** A journal's header, at a cost that does not depend on the rest. */
    public static Header header(Path folder) {
        return FolderJournal.headerOf(folder);
    }

    /** Whether a folder is laid out as a journal. Nothing in it is checked. */
    public static boolean isJournal(Path folder) {
        return Files.isRegularFile(Layout.catalogueFile(folder));
    }
}
