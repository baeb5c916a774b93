package dev.backstep.btrace.timeline;

import dev.backstep.engine.target.ThreadInfo;

/** A thread, and the positions from and to which it is listed. {@code ended} is {@link Timeline#NEVER} if it lives on. */
public record ThreadLife(ThreadInfo info, long started, long ended) {
    public boolean isListedAt(long position) {
        return started <= position && position <= ended;
    }
}
