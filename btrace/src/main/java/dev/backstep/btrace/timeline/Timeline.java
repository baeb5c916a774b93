package dev.backstep.btrace.timeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.engine.target.Happening.Kind;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.TimedEvent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Which processes, threads and mappings there are at each position. One that ends at a position is still listed there.
 * Any number of threads may share it.
 */
public final class Timeline {
    public static final long NEVER = Long.MAX_VALUE;

    private record Shown(List<Region> regions, List<Mapping> mappings) {}

    /** Who is listed while a number of the changes to that have happened. */
    private record Census(int changes, List<ProcessInfo> processes, List<ThreadInfo> threads) {}

    private final Map<Integer, ProcessLife> processes = new TreeMap<>();
    private final Map<Integer, ThreadLife> threads = new TreeMap<>();
    private final Map<Integer, SpaceHistory> spaces = new HashMap<>();
    private final Map<Integer, Integer> spaceOwners = new HashMap<>();
    private final Map<Kind, List<Milestone>> milestones = new EnumMap<>(Kind.class);
    private final Map<Integer, Shown> shown = new HashMap<>();
    /** The positions at which a process or thread comes or a program changes, and those at which one ends. */
    private final List<Long> arrivals = new ArrayList<>();

    private final List<Long> departures = new ArrayList<>();
    private final BackingObjects objects;
    private @Nullable Census census;

    /** An empty timeline, whose stored files come from a function of their id. */
    public Timeline(IntFunction<ByteBuffer> contents) {
        objects = new BackingObjects(contents);
    }

    public static Timeline of(Journal journal) {
        Timeline timeline = new Timeline(journal::content);
        for (TimedEvent event : journal.stateEvents()) {
            timeline.add(event);
        }
        return timeline;
    }

    /** Every process, in order of number. */
    public synchronized List<ProcessLife> allProcesses() {
        return List.copyOf(processes.values());
    }

    /** Every thread, in order of number. */
    public synchronized List<ThreadLife> allThreads() {
        return List.copyOf(threads.values());
    }

    public synchronized ProcessLife process(int number) {
        return known(processes, number, "process");
    }

    public synchronized ThreadLife thread(int number) {
        return known(threads, number, "thread");
    }

    public int processOf(int thread) {
        return thread(thread).info().process();
    }

    public int space(int process, long position) {
        return process(process).at(position).space();
    }

    /** A thread's address space at a position. */
    public int spaceOfThread(int thread, long position) {
        return space(processOf(thread), position);
    }

    public List<ProcessInfo> processes(long position) {
        return census(position).processes();
    }

    public List<ThreadInfo> threads(long position) {
        return census(position).threads();
    }

    /** A space's regions in address order: the same object for as long as nothing changes. */
    public synchronized List<Region> regions(int space, long position) {
        return spaceHistory(space).at(position);
    }

    public @Nullable Region regionAt(int space, long position, long address) {
        List<Region> regions = regions(space, position);
        int above = Ordered.countUpTo(regions, region -> region.start() + Long.MIN_VALUE, address + Long.MIN_VALUE);
        return above > 0 && regions.get(above - 1).contains(address) ? regions.get(above - 1) : null;
    }

    /** A process's mappings in address order: the same object for as long as nothing changes. */
    @SuppressWarnings("ReferenceEquality")
    public synchronized List<Mapping> mappings(int process, long position) {
        List<Region> regions = regions(space(process, position), position);
        Shown last = shown.get(process);
        if (last == null || last.regions() != regions) {
            List<Mapping> mappings = new ArrayList<>();
            for (Region r : regions) {
                mappings.add(new Mapping(r.start(), r.end(), r.protection(), r.name(), objects.file(r), r.offset()));
            }
            last = new Shown(regions, List.copyOf(mappings));
            shown.put(process, last);
        }
        return last.mappings();
    }

    /** The stored file behind a region, if there is one. */
    public synchronized @Nullable MappedFile file(Region region) {
        return objects.file(region);
    }

    /** Whether a region's object is a stored file or zeros, and stays so throughout the journal. */
    public synchronized boolean hasConstantObject(Region region) {
        return objects.isConstant(region.object());
    }

    /** In order of position; empty for the kinds that do not last, which are system calls and signals. */
    public synchronized List<Milestone> milestones(Kind kind) {
        return milestones.computeIfAbsent(kind, unused -> new ArrayList<>());
    }

    /** Takes in the next event. */
    public synchronized void add(TimedEvent timed) {
        long at = timed.position();
        Event event = timed.event();
        if (event instanceof Event.Mapped e) {
            change(e.space(), timed);
        } else if (event instanceof Event.Unmapped e) {
            change(e.space(), timed);
        } else if (event instanceof Event.Protected e) {
            change(e.space(), timed);
        } else if (event instanceof Event.Moved e) {
            change(e.space(), timed);
        } else if (event instanceof Event.SpaceForked e) {
            spaces.put(e.space(), new SpaceHistory(spaceHistory(e.from()).latest()));
        } else if (event instanceof Event.ObjectCreated e) {
            objects.add(e);
        } else if (event instanceof Event.ObjectWritten e) {
            objects.mayChange(e.object());
        } else if (event instanceof Event.ProcessStarted e) {
            startProcess(at, e);
        } else if (event instanceof Event.Exec e) {
            exec(at, e);
        } else if (event instanceof Event.ProcessEnded e) {
            endProcess(at, e);
        } else if (event instanceof Event.ThreadStarted e) {
            threads.put(e.thread(), new ThreadLife(new ThreadInfo(e.thread(), e.tid(), e.process()), at, NEVER));
            process(e.process()).threads.add(e.thread());
            arrivals.add(at);
            mark(at, Kind.THREAD_START, e.process(), e.thread(), 0);
        } else if (event instanceof Event.ThreadEnded e) {
            endThread(at, e.thread());
        }
    }

    private void startProcess(long at, Event.ProcessStarted e) {
        ProcessInfo program = e.parent() == 0
                ? new ProcessInfo(0, 0, "", List.of(), new byte[0])
                : process(e.parent()).last().info();
        ProcessInfo info =
                new ProcessInfo(e.process(), e.pid(), program.executable(), program.command(), program.auxv());
        processes.put(e.process(), new ProcessLife(e.parent(), new ProcessLife.Program(at, e.space(), info)));
        spaceOwners.putIfAbsent(e.space(), e.process());
        arrivals.add(at);
        if (e.parent() != 0) {
            mark(at, Kind.FORK, e.parent(), 0, e.process());
            codeMapped(at, e.process());
        }
    }

    private void exec(long at, Event.Exec e) {
        ProcessLife process = process(e.process());
        boolean first = process.parent() == 0 && process.programs.size() == 1;
        List<String> command =
                e.command().stream().map(word -> new String(word, UTF_8)).toList();
        ProcessInfo info = new ProcessInfo(
                e.process(), process.last().info().pid(), new String(e.path(), UTF_8), command, e.auxv());
        spaceHistory(process.last().space()).rest();
        process.programs.add(new ProcessLife.Program(at, e.space(), info));
        spaceOwners.put(e.space(), e.process());
        arrivals.add(at);
        if (!first) {
            mark(at, Kind.EXEC, e.process(), e.thread(), 0);
            codeMapped(at, e.process());
        }
    }

    private void endProcess(long at, Event.ProcessEnded e) {
        ProcessLife process = process(e.process());
        process.ended = at;
        process.ending = e;
        departures.add(at);
        spaceHistory(process.last().space()).rest();
        Exit exit = e.exit();
        if (exit.kind() == Exit.Kind.CODE || exit.kind() == Exit.Kind.SIGNAL) {
            process.threads.forEach(thread -> endThread(at, thread));
            mark(
                    at,
                    Kind.PROCESS_END,
                    e.process(),
                    e.thread(),
                    exit.kind() == Exit.Kind.CODE ? exit.value() : -exit.value());
        } else {
            process.threads.forEach(thread -> unlist(at, thread));
        }
    }

    private void endThread(long at, int number) {
        if (unlist(at, number)) {
            mark(at, Kind.THREAD_END, processOf(number), number, 0);
        }
    }

    private boolean unlist(long at, int number) {
        ThreadLife life = thread(number);
        if (life.ended() == NEVER) {
            threads.put(number, new ThreadLife(life.info(), life.started(), at));
            departures.add(at);
        }
        return life.ended() == NEVER;
    }

    private void change(int space, TimedEvent timed) {
        for (Region region : spaceHistory(space).add(timed)) {
            if (region.shared() && region.everWritable()) {
                objects.mayChange(region.object());
            }
            Integer owner = spaceOwners.get(space);
            if (owner != null && region.isExecutable() && objects.content(region.object()) >= 0) {
                codeMapped(timed.position(), owner);
            }
        }
    }

    private void codeMapped(long at, int process) {
        List<Milestone> earlier = milestones(Kind.CODE_MAPPED);
        Milestone last = earlier.isEmpty() ? null : earlier.get(earlier.size() - 1);
        if (last == null || last.position() != at || last.process() != process) {
            mark(at, Kind.CODE_MAPPED, process, 0, process);
        }
    }

    private void mark(long at, Kind kind, int process, int thread, long value) {
        milestones(kind).add(new Milestone(at, kind, process, thread, value));
    }

    private SpaceHistory spaceHistory(int space) {
        return spaces.computeIfAbsent(space, unused -> new SpaceHistory(List.of()));
    }

    private synchronized Census census(long position) {
        int changes =
                Ordered.countUpTo(arrivals, at -> at, position) + Ordered.countUpTo(departures, at -> at, position - 1);
        if (census == null || census.changes() != changes) {
            census = new Census(
                    changes,
                    processes.values().stream()
                            .filter(process -> process.isListedAt(position))
                            .map(process -> process.at(position).info())
                            .toList(),
                    threads.values().stream()
                            .filter(thread -> thread.isListedAt(position))
                            .map(ThreadLife::info)
                            .toList());
        }
        return census;
    }

    private static <T> T known(Map<Integer, T> all, int number, String noun) {
        T found = all.get(number);
        if (found == null) {
            throw new JournalException("the journal has no " + noun + " " + number);
        }
        return found;
    }
}
