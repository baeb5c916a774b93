package dev.backstep.journal.read;

import dev.backstep.journal.JournalException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A mapped file's contents, expanded on first use. */
final class StoredFile {
    private final QueueFile file;
    private final List<QueueFile.Entry> parts = new ArrayList<>();
    private long length;
    private @Nullable ByteBuffer bytes;

    StoredFile(QueueFile file) {
        this.file = file;
    }

    void add(QueueFile.Entry part) {
        if (part.label().b() != length || length + part.rawBytes() > Integer.MAX_VALUE) {
            throw file.damaged(part.offset(), "is out of place");
        }
        parts.add(part);
        length += part.rawBytes();
    }

    synchronized ByteBuffer bytes() {
        if (bytes == null) {
            if (length != parts.get(0).label().c()) {
                throw file.damaged(parts.get(0).offset(), "starts a stored file that is cut short");
            }
            ByteBuffer whole = allocate();
            for (QueueFile.Entry part : parts) {
                file.readBody(part, whole);
            }
            bytes = whole.flip();
        }
        return bytes.asReadOnlyBuffer();
    }

    private ByteBuffer allocate() {
        try {
            return ByteBuffer.allocateDirect((int) length);
        } catch (OutOfMemoryError e) {
            throw new JournalException("not enough memory for a stored file of " + length + " bytes", e);
        }
    }
}
