package dev.backstep.recorder.kernel;

import dev.backstep.linux.FileStatus;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Something that can be mapped, as the journal knows it. */
final class BackingObject {
    final int number;
    /** Whether its first contents were zeros. */
    final boolean zeros;

    final boolean external;
    /** Its first contents, if they are stored and have not changed. */
    @Nullable
    ByteBuffer content;
    /** The file as it was first mapped. */
    @Nullable
    FileStatus file;
    /** The file's size after the last change that was recorded. */
    long size;
    /** Whether the recorded processes changed it, or could have through a mapping. */
    boolean changed;
    /** Whether {@link #file} is sure to differ from the status of any later version. */
    boolean settled;

    boolean sharedWritable;

    BackingObject(int number, @Nullable ByteBuffer content, boolean zeros, boolean external) {
        this.number = number;
        this.content = content;
        this.zeros = zeros;
        this.external = external;
    }
}
