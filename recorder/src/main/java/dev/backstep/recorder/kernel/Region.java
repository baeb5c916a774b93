package dev.backstep.recorder.kernel;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One mapping as it now stands, up to but not including {@code end}.
 *
 * @param protection the kernel's bits: 1 read, 2 write, 4 execute
 * @param object the backing object's number in the journal, 0 for private anonymous memory
 * @param everWritable whether this mapping, or any shared mapping of its object, is or ever was writable
 * @param content the object's stored contents, if it is a file (or the vDSO) that has not changed since. One buffer
 *     object stands for one version of a file, in every process and in every run that shares a file cache.
 */
public record Region(
        long start,
        long end,
        int protection,
        boolean shared,
        int object,
        long offset,
        String name,
        boolean everWritable,
        @Nullable ByteBuffer content) {
    public boolean isWritable() {
        return (protection & 2) != 0;
    }

    public boolean isExecutable() {
        return (protection & 4) != 0;
    }
}
