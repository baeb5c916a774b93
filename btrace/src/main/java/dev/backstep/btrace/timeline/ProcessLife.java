package dev.backstep.btrace.timeline;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A process from start to end, with each program that it ran. */
public final class ProcessLife {
    /** From a position on, the process runs a program in a space. */
    public record Program(long since, int space, ProcessInfo info) {}

    final List<Program> programs = new ArrayList<>();
    final List<Integer> threads = new ArrayList<>();
    long ended = Timeline.NEVER;
    Event.@Nullable ProcessEnded ending;

    private final int parent;

    ProcessLife(int parent, Program first) {
        this.parent = parent;
        programs.add(first);
    }

    public int number() {
        return last().info().number();
    }

    /** The parent's number, or 0. */
    public int parent() {
        return parent;
    }

    public long started() {
        return programs.get(0).since();
    }

    /** {@link Timeline#NEVER} if the journal does not see it end. */
    public long ended() {
        return ended;
    }

    public @Nullable Exit exit() {
        return ending == null ? null : ending.exit();
    }

    /** The numbers of all the threads that it ever had. */
    public List<Integer> threads() {
        return Collections.unmodifiableList(threads);
    }

    public Program at(long position) {
        return programs.get(Math.max(0, Ordered.countUpTo(programs, Program::since, position) - 1));
    }

    public Program last() {
        return programs.get(programs.size() - 1);
    }

    public boolean isListedAt(long position) {
        return started() <= position && position <= ended;
    }
}
