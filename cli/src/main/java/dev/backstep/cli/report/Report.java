package dev.backstep.cli.report;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that a report says, in no format yet. Lists of events are oldest first, but for {@code origin}.
 *
 * @param notes what a reader should know of the journal or the report, such as parts that could not be made
 */
record Report(
        String journal,
        String command,
        long start,
        long end,
        Failure failure,
        List<ThreadState> threads,
        List<String> deadlocks,
        Trail origin,
        List<Output> output,
        List<Step> syscalls,
        List<Switch> switches,
        List<Turn> turns,
        List<String> notes) {

    /** How a run can end. */
    enum Kind {
        SIGNAL,
        TIMEOUT,
        EXIT,
        /** It succeeded, was left running, or the journal does not say. */
        NONE
    }

    /**
     * @param value the signal's number or the exit code
     * @param address the address that faulted
     * @param place where the program's own code stood
     */
    record Failure(
            Kind kind,
            int value,
            String summary,
            long position,
            int thread,
            @Nullable Long address,
            @Nullable String instruction,
            Place place) {}

    /** A place in the code; a line of 0 is none. */
    record Place(@Nullable String function, @Nullable String file, int line) {
        static final Place UNKNOWN = new Place(null, null, 0);

        String text() {
            return (function == null ? "??" : function) + (file == null ? "" : " at " + file + ":" + line);
        }
    }

    /** {@code cut} says why the frames end early, if they do. */
    record ThreadState(
            int number,
            int tid,
            int pid,
            List<FrameState> frames,
            @Nullable String cut,
            @Nullable Wait waiting) {}

    /** Only some of the program's own frames have {@code locals} and {@code source}. */
    record FrameState(
            int level,
            long pc,
            Place place,
            @Nullable String library,
            List<Variable> arguments,
            List<Variable> locals,
            List<Line> source) {}

    record Variable(String name, String value) {}

    record Line(int number, String text) {}

    /**
     * What a blocked thread waits for.
     *
     * @param holder the thread that holds the lock or is being joined, or 0
     * @param taken where the holder took the lock
     */
    record Wait(
            String kind,
            String text,
            @Nullable Long address,
            int holder,
            @Nullable Step taken) {}

    /** Where a value came from, newest step first, and a sentence on how that ends. */
    record Trail(List<Step> steps, String conclusion) {
        static final Trail NONE = new Trail(List.of(), "");
    }

    /** Something that a thread did. */
    record Step(long position, int thread, Place place, String text) {}

    /** A line that the program wrote to stream 1 or 2. */
    record Output(long position, int stream, String text) {}

    /** {@code place} is where the thread that stops running stood. */
    record Switch(long position, int from, int to, Place place) {}

    /** A stretch in which a thread ran: throughout if it is {@code exact}, and else at some time. */
    record Turn(int thread, long start, long end, boolean exact) {}
}
