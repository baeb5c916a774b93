package dev.backstep.engine.target;

/** An event that a {@link StopCondition.Catch} met. {@code value} is explained with each kind. */
public record Happening(Kind kind, int thread, long value) {
    /** The kinds of event. */
    public enum Kind {
        /** The value is the call's number. */
        SYSCALL_ENTRY,
        /** The value is the call's number. */
        SYSCALL_RETURN,
        /** The value is the signal's number. */
        SIGNAL,
        /** The value is the new process's number. */
        FORK,
        EXEC,
        THREAD_START,
        THREAD_END,
        /** The value is the exit code, or the negated number of the fatal signal. */
        PROCESS_END,
        /**
         * Executable mappings of files come or go, by fork and exec too; the value is the process's number. Backwards
         * the stop is one position before the event, where the earlier mappings hold.
         */
        CODE_MAPPED,
        /** A signal, whose number is the value, is about to kill a process. Only a live target is asked for it. */
        FATAL_SIGNAL
    }
}
