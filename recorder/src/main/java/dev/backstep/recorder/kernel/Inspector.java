package dev.backstep.recorder.kernel;

import dev.backstep.linux.MapsEntry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the kernel model asks about a process besides its memory. Files are named by paths on this machine. Where an
 * answer is null, the model makes do with what it can read from the process's memory.
 */
public interface Inspector {
    /** Addresses up to but not including {@code end}. */
    record Range(long start, long end) {}

    /** In address order. */
    List<MapsEntry> mappings(Task task);

    /**
     * The parts of these ranges whose pages were touched, or more, in order.
     *
     * @param copiedOnly leave out pages that still are their file's own
     */
    List<Range> touched(Task task, List<Range> ranges, boolean copiedOnly);

    /** A path that leads to the very file that is mapped. */
    @Nullable
    String mappedFile(Task task, MapsEntry entry);

    /** A path that leads to the file open on a descriptor. Its link text is the file's name. */
    @Nullable
    String descriptor(Task task, int descriptor);

    /** A path that leads where the task's own path does. */
    @Nullable
    String resolve(Task task, String path);

    /** A descriptor's file position, or -1. */
    long position(Task task, int descriptor);

    /** Whether every write to a descriptor goes to the end of its file. */
    boolean appends(Task task, int descriptor);

    /** How many bytes the mapping named {@code [stack]} may grow to; 0 if it does not grow. */
    long stackLimit(Task task);
}
