package dev.backstep.recorder.live;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.FrameExit;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Event;
import dev.backstep.recorder.guest.GuestProcess;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.process.ProcessTree;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The live threads and processes in the engine's terms. Those that end stay listed until the next move. */
final class LiveState {
    /** Where a signal's frame holds the stack pointer that it interrupted. */
    private static final int SAVED_SP_AT = 168;

    private final Map<Integer, GuestThread> threads = new TreeMap<>();
    private final Map<Integer, GuestProcess> processes = new TreeMap<>();
    private final Map<Integer, ProcessInfo> programs = new HashMap<>();
    private final Map<Integer, FrameExit.Delivery> deliveries = new HashMap<>();
    private final Map<Integer, Integer> pids = new HashMap<>();
    private final Map<Integer, Shown> shown = new HashMap<>();
    private final IdentityHashMap<ByteBuffer, MappedFile> files = new IdentityHashMap<>();

    private record Shown(List<Region> regions, List<Mapping> mappings) {}

    void hear(Event event) {
        if (event instanceof Event.ProcessStarted started) {
            pids.put(started.process(), started.pid());
            ProcessInfo parent = programs.get(started.parent());
            if (parent != null) {
                programs.put(
                        started.process(),
                        new ProcessInfo(
                                started.process(),
                                started.pid(),
                                parent.executable(),
                                parent.command(),
                                parent.auxv()));
            }
        } else if (event instanceof Event.Exec exec) {
            List<String> command = exec.command().stream().map(LiveState::text).toList();
            int pid = pids.getOrDefault(exec.process(), 0);
            programs.put(exec.process(), new ProcessInfo(exec.process(), pid, text(exec.path()), command, exec.auxv()));
            deliveries.remove(exec.thread());
        } else if (event instanceof Event.Signal signal && signal.outcome() == Event.Outcome.HANDLED) {
            GuestThread thread = thread(signal.thread());
            long frame = thread.registers[X86Words.RSP];
            deliveries.put(
                    thread.number,
                    new FrameExit.Delivery(thread.process.space.memory().word(frame + SAVED_SP_AT), frame));
        } else if (event instanceof Event.ThreadEnded ended) {
            deliveries.remove(ended.thread());
        }
        if (event instanceof Event.Lasting) {
            shown.replaceAll((process, was) -> new Shown(List.of(), was.mappings()));
        }
    }

    /** Takes in the tree's new threads and processes. */
    void add(ProcessTree tree) {
        for (GuestProcess process : tree.processes()) {
            processes.put(process.number, process);
            process.threads.forEach(thread -> threads.put(thread.number, thread));
        }
    }

    void dropEnded() {
        threads.values().removeIf(thread -> !thread.process.threads.contains(thread));
        processes.values().removeIf(process -> process.threads.isEmpty());
    }

    List<ProcessInfo> processes() {
        return processes.keySet().stream().map(programs::get).toList();
    }

    List<ThreadInfo> threads() {
        return threads.values().stream()
                .map(thread -> new ThreadInfo(thread.number, thread.tid, thread.process()))
                .toList();
    }

    GuestThread thread(int number) {
        GuestThread thread = threads.get(number);
        if (thread == null) {
            throw new IllegalArgumentException("Thread " + number + " is not running.");
        }
        return thread;
    }

    boolean sharesMemory(int process, GuestThread thread) {
        GuestProcess other = processes.get(process);
        return other != null && other.space == thread.process.space;
    }

    /** A thread's latest handled signal. */
    FrameExit.@Nullable Delivery latestDelivery(int thread) {
        return deliveries.get(thread);
    }

    boolean has(int thread) {
        return threads.containsKey(thread);
    }

    GuestProcess process(int number) {
        GuestProcess process = processes.get(number);
        if (process == null) {
            throw new IllegalArgumentException("Process " + number + " is not running.");
        }
        return process;
    }

    Bytes read(int number, long address, int length) {
        GuestProcess process = process(number);
        requireMapped(process, address, length);
        byte[] data = new byte[length];
        int count = process.threads.isEmpty() ? 0 : process.space.memory().read(address, data, 0, length);
        BitSet missing = new BitSet();
        missing.set(count, length);
        return new Bytes(data, missing);
    }

    /** The recorder's own memory is not among the regions, so it stays out of reach. */
    static void requireMapped(GuestProcess process, long address, int length) {
        for (long at = address; at - address < length; ) {
            Region region = process.space.mappings().regionAt(at);
            if (region == null) {
                throw new UnmappedException(at);
            }
            at = region.end();
        }
    }

    List<Mapping> mappings(int number) {
        Shown was = shown.get(number);
        if (was != null && !was.regions().isEmpty()) {
            return was.mappings();
        }
        List<Region> regions = process(number).space.mappings().regions();
        List<Mapping> mappings = new ArrayList<>();
        for (Region region : regions) {
            ByteBuffer content = region.content();
            MappedFile file = content == null
                    ? null
                    : files.computeIfAbsent(content, bytes -> MappedFile.of(region.name(), bytes));
            mappings.add(new Mapping(
                    region.start(), region.end(), region.protection(), region.name(), file, region.offset()));
        }
        Shown now = new Shown(
                regions, was != null && was.mappings().equals(mappings) ? was.mappings() : List.copyOf(mappings));
        shown.put(number, now);
        return now.mappings();
    }

    private static String text(byte[] bytes) {
        return new String(bytes, StandardCharsets.UTF_8);
    }
}
