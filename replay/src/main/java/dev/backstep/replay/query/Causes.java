package dev.backstep.replay.query;

import dev.backstep.journal.Event;
import dev.backstep.journal.TimedEvent;

/** Names what changed memory, where that was no instruction. */
final class Causes {
    private Causes() {}

    static String of(Inquiry inquiry, TimedEvent timed) {
        if (timed.event() instanceof Event.MemoryWritten written) {
            return switch (written.writer()) {
                case SYSCALL -> "the kernel, in " + Syscalls.latest(inquiry, written.thread(), timed.position());
                case SIGNAL -> "the kernel, delivering a signal";
                case KERNEL -> "the kernel, as a program or thread started or ended";
                case DEBUGGER -> "the debugger";
            };
        }
        if (timed.event() instanceof Event.ObjectWritten) {
            return "the kernel, for a write to the mapped file";
        }
        return timed.event() instanceof Event.Discarded
                ? "the kernel, discarding the page"
                : "the kernel, mapping other memory there";
    }
}
