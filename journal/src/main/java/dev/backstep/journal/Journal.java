package dev.backstep.journal;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An open journal, which any number of threads may read. It is untrusted input: damage is reported by a {@link
 * JournalException}, from the call that meets it.
 */
public interface Journal extends AutoCloseable {
    int format();

    Header header();

    /** The first position kept: 0, unless the journal was trimmed. */
    long start();

    long end();

    /** How the run ended, or null if the journal is incomplete. */
    @Nullable
    Exit exit();

    long bytesOnDisk();

    /** A name for the journal's exact contents, safe as a file name, to key caches by. */
    String fingerprint();

    int recipeCount();

    byte[] recipe(int id);

    int blockCount();

    Block block(int id);

    /** A stored file, read-only. */
    ByteBuffer content(int id);

    /** Every {@link Event.Lasting} event in order, those before {@link #start} included. */
    List<TimedEvent> lastingEvents();

    /** The lasting events without input and attachments, which can be large. Cached. */
    List<TimedEvent> stateEvents();

    /** What {@link CycleNotes} made of the history before {@link #start}; empty if there are no notes. */
    byte[] notesAtStart();

    /** The registers at {@link #start} of the threads that began before it and were still alive. */
    Map<Integer, long[]> registersAtStart();

    int segmentCount();

    /** Describes a segment without decompressing it. */
    Summary summary(int index);

    /** The last segment that starts at or before a position. Events at its start may also end earlier segments. */
    int segmentAt(long position);

    /** Reads, checks and decompresses a segment. Nothing is cached. */
    Segment segment(int index);

    /**
     * Like {@link #segment}, but the logs are valid only during the call. That saves a pass over many segments from
     * clearing and copying each one's bytes.
     */
    <T extends @Nullable Object> T borrowSegment(int index, Function<Segment, T> reader);

    /** A segment's events alone, which costs far less than its logs. */
    List<TimedEvent> events(int index);

    /** The position at which a space's last contents were stored, or -1 if they were not. */
    long finalImagePosition(int space);

    /** The 4,096 bytes at an aligned address in a space's last contents, or null if that page was not stored. */
    byte @Nullable [] finalPage(int space, long address);

    /** Checks every excerpt, and the end mark. */
    void checkIntegrity();

    @Override
    void close();

    /**
     * A segment's positions, and the threads that have chunks in it.
     *
     * @param earliestSince the least {@link Event.MemoryWritten#since} among its events, and at most its start
     */
    record Summary(long start, long end, int[] threads, int eventCount, long earliestSince, boolean hasSignals) {
        /** Whether a thread has a chunk in it. */
        public boolean runs(int thread) {
            for (int each : threads) {
                if (each == thread) {
                    return true;
                }
            }
            return false;
        }
    }
}
