package dev.backstep.journal.write;

import dev.backstep.journal.JournalException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Compresses entries on a few threads, and appends them in order on one more, which alone touches the {@link Store}.
 * Threads start with the first entry. After a failure, entries are still released, and no longer written.
 */
final class Pipeline implements Outlet {
    /** Work for the thread that owns the store. */
    interface Job {
        void run(Store store) throws IOException;
    }

    private static final long MAX_BACKLOG_BYTES = 64L << 20;
    private static final int MAX_COMPRESSORS = 4;

    private final Store store;
    private final Levels levels;
    private final ExecutorService appender = Executors.newSingleThreadExecutor(daemons("journal-append"));
    private final ExecutorService compressors = Executors.newFixedThreadPool(
            Math.min(MAX_COMPRESSORS, Runtime.getRuntime().availableProcessors()), daemons("journal-compress"));
    private final Object backlogLock = new Object();
    private long backlogBytes;
    private volatile @Nullable JournalException failure;

    Pipeline(Store store, Levels levels) {
        this.store = store;
        this.levels = levels;
    }

    static ThreadFactory daemons(String name) {
        return task -> {
            Thread thread = new Thread(task, name);
            thread.setDaemon(true);
            return thread;
        };
    }

    @Override
    public void catalogue(Entry entry) {
        List<CompletableFuture<Piece.Stored>> body = compress(entry);
        append(List.of(body), store -> store.catalogue(entry.label(), join(body)));
    }

    @Override
    public void history(Parcel parcel) {
        List<List<CompletableFuture<Piece.Stored>>> bodies = new ArrayList<>();
        for (Entry entry : parcel.entries()) {
            bodies.add(compress(entry));
        }
        append(bodies, store -> {
            if (parcel instanceof Parcel.Sealed sealed) {
                List<Piece.Stored> log = join(bodies.get(1));
                levels.observe(sealed.end() - sealed.summary().start(), log);
                store.segment(sealed, join(bodies.get(0)), log);
            } else {
                store.image(parcel.entries().get(0).label(), join(bodies.get(0)));
            }
        });
    }

    /** Has Chronicle start now, which takes a while, and not with the first entry. */
    void start() {
        append(List.of(), Store::open);
    }

    /** Says that history was dropped: what is on disk is out of date, and these are the live threads' registers. */
    void restart(Map<Integer, long[]> registers) {
        append(List.of(), store -> store.restart(registers));
    }

    /** Runs a job after everything so far, and waits for it. */
    void await(Job job) {
        CompletableFuture.runAsync(() -> attempt(job), appender).join();
        check();
    }

    /** Like {@link #await}, for a job that writes to another folder: its failure is its own. */
    void aside(Job job, Path elsewhere) {
        try {
            CompletableFuture.runAsync(
                            () -> {
                                try {
                                    job.run(store);
                                } catch (IOException e) {
                                    throw new UncheckedIOException(e);
                                }
                            },
                            appender)
                    .join();
        } catch (CompletionException e) {
            throw Folders.cannotWrite(elsewhere, e);
        }
    }

    boolean hasFailed() {
        return failure != null;
    }

    void check() {
        JournalException cause = failure;
        if (cause != null) {
            throw new JournalException(String.valueOf(cause.getMessage()), cause);
        }
    }

    /** Waits until every piece is released and the files are closed. */
    void close(boolean dropBacklog) {
        if (dropBacklog) {
            failure = new JournalException("the journal was discarded");
        }
        CompletableFuture.runAsync(store::close, appender).join();
        appender.shutdown();
        compressors.shutdown();
    }

    private List<CompletableFuture<Piece.Stored>> compress(Entry entry) {
        int level = levels.of(entry.label());
        awaitRoom();
        List<CompletableFuture<Piece.Stored>> body = new ArrayList<>();
        for (Piece piece : entry.pieces()) {
            account(piece.footprint());
            body.add(CompletableFuture.supplyAsync(() -> compress(piece, level), compressors));
        }
        return body;
    }

    private Piece.Stored compress(Piece piece, int level) {
        try {
            Piece.Stored stored = piece.store(level);
            account(stored.bytes().length);
            return stored;
        } finally {
            account(-piece.footprint());
        }
    }

    private void append(List<List<CompletableFuture<Piece.Stored>>> bodies, Job job) {
        appender.execute(() -> {
            attempt(job);
            for (List<CompletableFuture<Piece.Stored>> body : bodies) {
                for (CompletableFuture<Piece.Stored> piece : body) {
                    account(-piece.handle((stored, fault) -> stored == null ? 0 : stored.bytes().length)
                            .join());
                }
            }
        });
    }

    private void attempt(Job job) {
        try {
            if (failure == null) {
                job.run(store);
            }
        } catch (IOException | RuntimeException | LinkageError | VirtualMachineError e) {
            // A write to a mapped page that the disk cannot hold arrives as an InternalError.
            failure = Folders.cannotWrite(store.folder(), e);
        }
    }

    private static List<Piece.Stored> join(List<CompletableFuture<Piece.Stored>> body) {
        List<Piece.Stored> pieces = new ArrayList<>();
        for (CompletableFuture<Piece.Stored> piece : body) {
            pieces.add(piece.join());
        }
        return pieces;
    }

    private void account(long bytes) {
        synchronized (backlogLock) {
            backlogBytes += bytes;
            backlogLock.notifyAll();
        }
    }

    private void awaitRoom() {
        synchronized (backlogLock) {
            try {
                while (backlogBytes > MAX_BACKLOG_BYTES && failure == null) {
                    backlogLock.wait();
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
