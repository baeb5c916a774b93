package dev.backstep.cli.gdb;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Milestone;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The one process of a journal that a client sees, and the client's choice of thread. GDB can follow an exec forwards
 * only, so history begins where the process started its current program.
 */
final class Inferior {
    private final Journal journal;
    private final History history;
    private final Debugger debugger;
    private final ProcessLife life;
    private final int process;
    private final int pid;
    private final long end;
    private int focus;
    private boolean multiprocess;

    Inferior(OpenJournal open, ProcessLife life) {
        this.journal = open.journal();
        this.history = open.target().recorded();
        this.debugger = open.debugger();
        this.life = life;
        this.process = life.number();
        this.pid = life.last().info().pid();
        this.end = Math.min(life.ended(), journal.end());
        if (end < journal.start()) {
            throw new CommandFailure("the journal keeps no history of process " + pid);
        }
    }

    Journal journal() {
        return journal;
    }

    Debugger debugger() {
        return debugger;
    }

    Target target() {
        return debugger.target();
    }

    int process() {
        return process;
    }

    int pid() {
        return pid;
    }

    ProcessInfo info() {
        return life.at(target().position()).info();
    }

    ModuleMap modules() {
        return debugger.symbols().modules(process);
    }

    /** The path of the file that the process runs. */
    String executable() {
        return modules().executable().map(LoadedModule::path).orElse(info().executable());
    }

    long firstPosition() {
        return Math.max(life.started(), journal.start());
    }

    long lastPosition() {
        return end;
    }

    /** Where the program that the process runs at a position began. */
    long programStart(long position) {
        return Math.max(life.at(position).since(), journal.start());
    }

    /** The last position of that program. */
    long programEnd(long position) {
        return nextExec(position).map(exec -> exec - 1).orElse(end);
    }

    /** Where the process next execs, if it does. */
    Optional<Long> nextExec(long position) {
        return history.timeline().milestones(Happening.Kind.EXEC).stream()
                .filter(exec -> exec.process() == process && exec.position() > position)
                .map(Milestone::position)
                .findFirst();
    }

    /** How the process ended, unless the recording ended first. */
    Optional<Exit> exit() {
        return Optional.ofNullable(life.exit())
                .filter(how -> how.kind() == Exit.Kind.CODE || how.kind() == Exit.Kind.SIGNAL);
    }

    /** Goes straight to a position in the life of the process, and turns to the thread that runs there. */
    void seek(long position) {
        if (position < firstPosition() || position > end) {
            throw new CommandFailure("process " + pid + " lives from position " + firstPosition() + " to " + end);
        }
        target().seek(position);
        debugger.stateChanged();
        focus = target().runningThread();
    }

    /** If a thread has just entered a signal handler, the address that the handler returns to. */
    Optional<Long> interruptedAddress(int thread) {
        return history.eventsAt(target().position()).stream()
                .flatMap(timed -> timed.event() instanceof Event.Signal signal
                                && signal.thread() == thread
                                && signal.outcome() == Event.Outcome.HANDLED
                        ? Stream.of(signal.interrupted())
                        : Stream.empty())
                .findFirst();
    }

    List<ThreadInfo> threads() {
        return target().threads().stream()
                .filter(thread -> thread.process() == process)
                .toList();
    }

    Optional<ThreadInfo> thread(int number) {
        return target().findThread(number).filter(thread -> thread.process() == process);
    }

    /** The thread that registers are read from. */
    ThreadInfo focus() {
        return thread(focus).orElseGet(() -> threads().get(0));
    }

    void focusOn(int thread) {
        focus = thread;
    }

    void useMultiprocessIds(boolean use) {
        multiprocess = use;
    }

    boolean usesMultiprocessIds() {
        return multiprocess;
    }

    String idOf(ThreadInfo thread) {
        return (multiprocess ? "p" + Wire.hex(pid) + "." : "") + Wire.hex(thread.tid());
    }

    /** Whether a thread id stands for any or every thread. */
    static boolean isWildcard(String id) {
        return List.of("-1", "0").contains(threadPart(id));
    }

    /** The living thread with an id. */
    Optional<ThreadInfo> find(String id) {
        long tid = Wire.number(threadPart(id));
        return threads().stream().filter(thread -> thread.tid() == tid).findFirst();
    }

    private static String threadPart(String id) {
        return id.startsWith("p") && !id.contains(".") ? "-1" : id.substring(id.indexOf('.') + 1);
    }
}
