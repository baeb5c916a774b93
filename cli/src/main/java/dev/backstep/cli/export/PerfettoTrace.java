package dev.backstep.cli.export;

import com.google.gson.stream.JsonWriter;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.history.CallTimeline;
import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.btrace.timeline.ThreadLife;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.cli.journals.Descriptions;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.journal.Event;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** A call timeline in the JSON Trace Event Format, which Perfetto opens. A microsecond there is one instruction. */
final class PerfettoTrace implements CallTimeline.Listener {
    private static final int BUFFER_CHARS = 1 << 16;
    /** No kernel gives out an id this high. */
    private static final int PAST_KERNEL_IDS = 1 << 22;

    private record Track(int pid, int tid) {}

    private final JsonWriter out;
    private final Map<Integer, Track> tracks = new HashMap<>();

    private PerfettoTrace(JsonWriter out) {
        this.out = out;
    }

    static void write(HistoryTarget target, Symbols symbols, long from, long to, OutputStream stream)
            throws IOException {
        BufferedWriter text = new BufferedWriter(new OutputStreamWriter(stream, StandardCharsets.UTF_8), BUFFER_CHARS);
        JsonWriter out = new JsonWriter(text);
        PerfettoTrace trace = new PerfettoTrace(out);
        out.beginObject().name("traceEvents").beginArray();
        trace.nameTracks(target.recorded().timeline(), from, to);
        new CallTimeline(target.recorded(), target.callStacks(), new FunctionNames(target.recorded(), symbols), trace)
                .report(from, to);
        out.endArray().endObject();
        text.append('\n').flush();
    }

    /** Tracks carry the kernel's ids, except that an id which the kernel reused is given another. */
    private void nameTracks(Timeline timeline, long from, long to) throws IOException {
        Set<Integer> pids = new HashSet<>();
        Set<Integer> tids = new HashSet<>();
        for (ProcessLife process : timeline.allProcesses()) {
            if (process.started() > to || process.ended() < from) {
                continue;
            }
            int pid = unused(pids, process.last().info().pid(), process.number());
            name(
                    "process_name",
                    new Track(pid, pid),
                    Descriptions.command(process.at(to).info().command()));
            for (int thread : process.threads()) {
                ThreadLife life = timeline.thread(thread);
                ThreadInfo info = life.info();
                if (life.started() <= to && life.ended() >= from) {
                    Track track = new Track(pid, unused(tids, info.tid(), thread));
                    tracks.put(thread, track);
                    name("thread_name", track, "Thread " + thread);
                }
            }
        }
    }

    private static int unused(Set<Integer> taken, int id, int number) {
        return id > 0 && taken.add(id) ? id : PAST_KERNEL_IDS + number;
    }

    private void name(String what, Track track, String name) throws IOException {
        start("M", track)
                .name("name")
                .value(what)
                .name("args")
                .beginObject()
                .name("name")
                .value(name)
                .endObject()
                .endObject();
    }

    @Override
    public void begin(int thread, long position, String function) {
        event("B", thread, position, function);
    }

    @Override
    public void end(int thread, long position) {
        event("E", thread, position, "");
    }

    @Override
    public void mark(int thread, long position, Event event) {
        event(
                "i",
                thread,
                position,
                event instanceof Event.Signal signal
                        ? Signals.name(signal.number())
                        : "gap: " + ((Event.Gap) event).cause());
    }

    private void event(String phase, int thread, long position, String name) {
        try {
            start(phase, tracks.computeIfAbsent(thread, number -> new Track(PAST_KERNEL_IDS, PAST_KERNEL_IDS + number)))
                    .name("ts")
                    .value(position);
            if (!phase.equals("E")) {
                out.name("name").value(name);
            }
            if (phase.equals("i")) {
                out.name("s").value("t");
            }
            out.endObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private JsonWriter start(String phase, Track track) throws IOException {
        return out.beginObject()
                .name("ph")
                .value(phase)
                .name("pid")
                .value(track.pid())
                .name("tid")
                .value(track.tid());
    }
}
