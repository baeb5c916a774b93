package dev.backstep.recorder.kernel;

import dev.backstep.linux.FileStatus;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one process's descriptors. The run's standard streams are followed through every copy, since a
 * terminal or a log file is often two of them at once. Anything else is looked up when first used.
 */
final class Descriptors {
    static final int NO_STREAM = -1;

    /** An open file, which several descriptors and processes may share. */
    static final class Open {
        /** 0, 1 or 2 for the run's standard streams. */
        final int stream;

        private boolean examined;
        private @Nullable FileStatus status;
        private boolean nullOrZero;

        Open(int stream) {
            this.stream = stream;
        }
    }

    private final Inspector inspector;
    private final Map<Integer, Open> table = new HashMap<>();

    Descriptors(Inspector inspector) {
        this.inspector = inspector;
    }

    Descriptors copy() {
        Descriptors copy = new Descriptors(inspector);
        copy.table.putAll(table);
        return copy;
    }

    int stream(int descriptor) {
        Open open = table.get(descriptor);
        return open == null ? NO_STREAM : open.stream;
    }

    /** The file's status when it was first asked for, if it is a regular file. */
    @Nullable
    FileStatus regularFile(Task task, int descriptor) {
        Open open = table.get(descriptor);
        if (open == null || !open.examined) {
            FileStatus status = status(task, descriptor);
            if (status == null) {
                return null;
            }
            open = open == null ? new Open(NO_STREAM) : open;
            open.examined = true;
            open.nullOrZero = status.isDevNull() || status.isDevZero();
            open.status = status.isRegular() ? status : null;
            table.put(descriptor, open);
        }
        return open.status;
    }

    /** Whether {@link #regularFile} found it to be /dev/null or /dev/zero. */
    boolean isNullOrZero(int descriptor) {
        Open open = table.get(descriptor);
        return open != null && open.nullOrZero;
    }

    void opened(int descriptor, int stream) {
        if (stream == NO_STREAM) {
            table.remove(descriptor);
        } else {
            table.put(descriptor, new Open(stream));
        }
    }

    void duplicated(int from, int to) {
        Open open = table.get(from);
        if (open == null) {
            table.remove(to);
        } else {
            table.put(to, open);
        }
    }

    void closed(int descriptor) {
        table.remove(descriptor);
    }

    void closed(long first, long last) {
        table.keySet().removeIf(descriptor -> descriptor >= first && descriptor <= last);
    }

    /** Drops what exec closed. Where the descriptors cannot be seen, only 0, 1 and 2 are taken to survive. */
    void prune(Task task) {
        table.entrySet().removeIf(entry -> {
            int descriptor = entry.getKey();
            boolean gone =
                    inspector.descriptor(task, descriptor) == null ? descriptor > 2 : status(task, descriptor) == null;
            return gone || entry.getValue().stream == NO_STREAM;
        });
    }

    private @Nullable FileStatus status(Task task, int descriptor) {
        String path = inspector.descriptor(task, descriptor);
        return path == null ? null : FileStatus.of(path);
    }
}
