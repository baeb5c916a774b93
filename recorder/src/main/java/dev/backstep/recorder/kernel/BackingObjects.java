package dev.backstep.recorder.kernel;

import dev.backstep.journal.Event;
import dev.backstep.journal.JournalWriter;
import dev.backstep.linux.FileStatus;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The backing objects of one run. A file has one object for as long as any recorded space maps it, and changes to the
 * file are recorded as writes to that. Once none does, a change just means that the next mapping stores it afresh.
 */
final class BackingObjects {
    /** A larger change to a mapped file is recorded as unknown writes. */
    private static final long CHANGE_LIMIT = 1L << 30;

    private final JournalWriter journal;
    private final FileCache cache;
    private final Collection<AddressSpace> spaces;
    private final boolean recordsWrites;
    private final long startNanos = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
    private final Map<FileStatus.Id, BackingObject> files = new HashMap<>();
    private final IdentityHashMap<ByteBuffer, BackingObject> images = new IdentityHashMap<>();
    private int count;

    BackingObjects(JournalWriter journal, FileCache cache, Collection<AddressSpace> spaces, boolean recordsWrites) {
        this.journal = journal;
        this.cache = cache;
        this.spaces = spaces;
        this.recordsWrites = recordsWrites;
    }

    /** The text of a link, or the path itself if it is none. */
    static String linkText(String path) {
        try {
            return Files.readSymbolicLink(Path.of(path)).toString();
        } catch (IOException e) {
            return path;
        }
    }

    BackingObject zeros() {
        return create(null, true, false);
    }

    BackingObject unknown(boolean external) {
        return create(null, false, external);
    }

    BackingObject stored(byte[] bytes) {
        return create(ByteBuffer.wrap(bytes), false, false);
    }

    /** The object for bytes that many processes have, such as the vDSO's. */
    BackingObject image(byte[] bytes) {
        return images.computeIfAbsent(cache.image(bytes), content -> create(content, false, false));
    }

    /** The object for a regular file that is being mapped. Null if it has data that cannot be read through the path. */
    @Nullable
    BackingObject file(String path, FileStatus status, String name, boolean sharedToRead) {
        BackingObject known = files.get(status.id());
        if (known != null && known.file != null) {
            boolean same = !known.changed && known.file.isSameVersion(status);
            if ((same && known.settled) || ((same || known.changed || known.external) && isMapped(known))) {
                return known;
            }
        }
        // A process that we do not record may write to a file from before the run. Replay finds that out by itself
        // where the mapping is writable, but would take a read-only one for constant.
        boolean external = sharedToRead
                && status.bornNanos() < startNanos
                && !(status.bornNanos() == 0 && name.startsWith("/memfd:"))
                && (status.mode() & 0222) != 0
                && !name.startsWith("/usr/");
        boolean zeros = status.size() == 0 || (status.blocks() == 0 && FileStatus.holdsNoData(path));
        boolean settled = FileCache.isSettled(status);
        ByteBuffer content = zeros ? null : cache.content(path, status);
        if (content == null && !zeros && status.size() <= FileCache.FILE_LIMIT) {
            return null;
        }
        BackingObject object = create(content, zeros, external);
        object.file = status;
        object.size = status.size();
        object.settled = settled;
        files.put(status.id(), object);
        return object;
    }

    /** The object that a change to this file must be recorded in, if any. */
    @Nullable
    BackingObject changing(FileStatus.Id id) {
        BackingObject object = files.get(id);
        if (object != null && !isMapped(object)) {
            files.remove(id);
            return null;
        }
        return object;
    }

    /** Notes a mapping, new or newly protected, through which its object may be written. */
    void noteAccess(Mapping mapping) {
        BackingObject object = mapping.object();
        if (object != null
                && !object.sharedWritable
                && mapping.has(Mapping.SHARED)
                && (mapping.protection() & Mapping.WRITE) != 0) {
            object.sharedWritable = true;
            changed(object);
        }
    }

    /** Records that part of a file was rewritten, reading it back through the path. */
    void rewritten(Task task, BackingObject object, String path, long offset, long length) {
        try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
            object.size = file.length();
            long end = Math.min(object.size, offset + length);
            if (offset < 0 || end - offset > CHANGE_LIMIT) {
                lost(task, object);
            } else {
                file.seek(offset);
                for (long at = offset; recordsWrites && at < end; at += GuestMemory.PIECE) {
                    byte[] bytes = new byte[(int) Math.min(GuestMemory.PIECE, end - at)];
                    file.readFully(bytes);
                    journal.event(new Event.ObjectWritten(object.number, at, bytes));
                }
            }
        } catch (IOException e) {
            lost(task, object);
        }
        changed(object);
    }

    /** Records a file's new size. What is cut off reads as zeros if the file grows again, in private copies too. */
    void resized(Task task, BackingObject object, long size) {
        long old = object.size;
        object.size = size;
        if (size < old) {
            zeroed(task, object, size, AddressSpace.pageUp(old) - size);
            for (AddressSpace space : spaces) {
                for (Mapping mapping : space.all()) {
                    if (mapping.object() == object) {
                        long kept = Math.max(0, AddressSpace.pageUp(size) - mapping.offset());
                        space.discard(mapping.start() + kept, mapping.end());
                    }
                }
            }
        }
        object.changed = true;
    }

    void zeroed(Task task, BackingObject object, long offset, long length) {
        if (length > CHANGE_LIMIT) {
            lost(task, object);
        } else if (recordsWrites) {
            for (long done = 0; done < length; done += GuestMemory.PIECE) {
                byte[] zeros = new byte[(int) Math.min(GuestMemory.PIECE, length - done)];
                journal.event(new Event.ObjectWritten(object.number, offset + done, zeros));
            }
        }
        changed(object);
    }

    private void lost(Task task, BackingObject object) {
        for (AddressSpace space : spaces) {
            if (recordsWrites && maps(space, object)) {
                journal.event(
                        new Event.UnknownWrites(space.number(), task.thread(), false, "a change to a mapped file"));
            }
        }
    }

    private void changed(BackingObject object) {
        object.changed = true;
        object.content = null;
        if (object.file != null) {
            cache.forget(object.file.id());
        }
        for (AddressSpace space : spaces) {
            for (Mapping mapping : space.all()) {
                if (mapping.object() == object) {
                    space.changed(mapping.start(), mapping.end());
                }
            }
        }
    }

    private boolean isMapped(BackingObject object) {
        return spaces.stream().anyMatch(space -> maps(space, object));
    }

    private static boolean maps(AddressSpace space, BackingObject object) {
        return space.all().stream().anyMatch(mapping -> mapping.object() == object);
    }

    private BackingObject create(@Nullable ByteBuffer content, boolean zeros, boolean external) {
        int stored = zeros ? Event.ObjectCreated.ZEROS : Event.ObjectCreated.UNKNOWN;
        if (content != null) {
            stored = journal.addContent(content.duplicate());
        }
        BackingObject object = new BackingObject(++count, content, zeros, external);
        journal.event(new Event.ObjectCreated(object.number, stored, external));
        return object;
    }
}
