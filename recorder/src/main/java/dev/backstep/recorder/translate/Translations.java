package dev.backstep.recorder.translate;

import dev.backstep.recorder.guest.AddressSpace;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Forms;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All translated code, and where it is mapped. It outlives a run, so that the next one finds its code ready. */
public final class Translations implements AutoCloseable {
    public static final int NO_TRACES = 0;

    final Forms forms;
    final Catalogue catalogue;
    final LogBuffers logs;

    private final Tracer tracer;
    private final int vectorBytes;

    /** By base address. There is only one, unless a program wants that place for itself. */
    private final Map<Integer, CodeCache> caches = new HashMap<>();

    private final Map<AddressSpace, Residence> residences = new HashMap<>();
    private final Marks marks = new Marks();
    private final CacheFolder folder;
    private Scrutiny scrutiny = Scrutiny.NONE;
    private int traceGap = NO_TRACES;

    public Translations(
            Tracer tracer, int vectorBytes, Forms forms, Catalogue catalogue, LogBuffers logs, CacheFolder folder) {
        this.folder = folder;
        this.tracer = tracer;
        this.vectorBytes = vectorBytes;
        this.forms = forms;
        this.catalogue = catalogue;
        this.logs = logs;
    }

    /** From now on a thread of any process pauses before the instructions at just these addresses. */
    public void stopAt(Set<Long> addresses) {
        if (marks.stopAt(addresses)) {
            caches.values().forEach(CodeCache::empty);
        }
    }

    /** From now on each of these instructions takes one from its countdown, and a thread pauses before it at zero. */
    public void countAt(List<Site> sites) {
        if (marks.countAt(sites)) {
            caches.values().forEach(CodeCache::empty);
        }
    }

    /** From now on generated code leaves to the stepper whatever may matter to this. */
    public void scrutinise(Scrutiny wanted) {
        if (!wanted.equals(scrutiny)) {
            scrutiny = wanted;
            caches.values().forEach(cache -> cache.scrutinise(wanted));
        }
    }

    /**
     * From now on looks for paths that deserve a trace, at most once in so many bytes of log; or has {@link #NO_TRACES}. With
     * traces, where a chunk ends depends on what has run before, even in earlier runs.
     */
    public void traceEvery(int logBytes) {
        traceGap = logBytes;
        for (CodeCache cache : caches.values()) {
            if (logBytes == NO_TRACES && cache.traces.count() > 0) {
                cache.empty();
            }
        }
    }

    public int traceCount() {
        return caches.values().stream().mapToInt(cache -> cache.traces.count()).sum();
    }

    public boolean isStopPoint(long address) {
        return marks.isStopPoint(address);
    }

    /** A space was made by fork, and so has our memory where its parent has. */
    public void forked(AddressSpace child, AddressSpace parent) {
        residences.put(child, new Residence(child, logs, residences.get(parent)));
    }

    /** Moves our memory out of the way, if it lies in a range that the program is about to use. */
    public void vacate(GuestThread thread, long start, long length) {
        Residence residence = residences.get(thread.process.space);
        if (residence != null && residence.overlaps(start, length)) {
            residence.leave(tracer, thread);
        }
    }

    /** Whether a space can log into a buffer with no further call of ours. */
    public boolean isGuarded(AddressSpace space, int buffer) {
        return residence(space).isGuarded(buffer);
    }

    public void forget(AddressSpace space) {
        residences.remove(space);
    }

    @Override
    public void close() {
        caches.values().forEach(CodeCache::close);
    }

    int traceGap() {
        return traceGap;
    }

    /** The number of the countdown that a thread has come to. */
    int countdownAt(GuestThread thread, long address) {
        return marks.countdownAt(
                Objects.requireNonNull(residence(thread.process.space).areaAt(address)), address);
    }

    Residence residence(AddressSpace space) {
        return residences.computeIfAbsent(space, unused -> new Residence(space, logs, null));
    }

    @Nullable
    CodeCache cache(GuestThread thread, Residence residence, ChunkLog log) {
        return residence.cache(tracer, thread, log, this::cacheAt);
    }

    private CodeCache cacheAt(Layout layout) {
        CodeCache cache = caches.get(layout.base());
        if (cache == null) {
            cache = new CodeCache(layout, vectorBytes, forms, catalogue, marks, folder);
            cache.scrutinise(scrutiny);
            caches.put(layout.base(), cache);
        }
        return cache;
    }
}
