package dev.backstep.cli.record;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.journal.Exit;
import dev.backstep.linux.Caller;
import dev.backstep.linux.Libc;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.SignalWatcher;
import dev.backstep.linux.ThreadStatus;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.Timer;
import java.util.TimerTask;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Ends one run when its time is up or when backstep is told to stop. backstep stands in for the program, so a signal
 * goes to the program first; only if that lives on is the recording ended for it.
 */
public final class Watchdog implements AutoCloseable {
    private static final Duration GRACE = Duration.ofSeconds(3);
    /** A program that never stops generating code must time out all the same. */
    private static final Duration MAX_WARM_UP = Duration.ofSeconds(30);

    private static final int GETPGID = 121;
    /** SIGUSR1, SIGUSR2 and SIGALRM, which ask nothing of us. */
    private static final Set<Integer> PASSED_ON = Set.of(Signals.SIGUSR1, Signals.SIGUSR2, Signals.SIGALRM);

    private static final Set<Integer> STOPPING =
            Set.of(Signals.SIGHUP, Signals.SIGINT, Signals.SIGQUIT, Signals.SIGTERM);

    private final Timer timer = new Timer("watchdog", true);
    private final Consumer<Exit> stop;
    private final @Nullable IntConsumer forward;
    private final LongSupplier warmUpNanos;
    private final SignalWatcher watcher;
    private volatile int signal;
    private boolean closed;

    /**
     * The functions are called from other threads.
     *
     * @param stop ends the recording, with this as its outcome
     * @param forward sends the program a signal; null for a process that is not ours, which is left running
     * @param warmUpNanos a clock of the time that does not count against the timeout
     */
    public Watchdog(Consumer<Exit> stop, @Nullable IntConsumer forward, LongSupplier warmUpNanos) {
        this.warmUpNanos = warmUpNanos;
        this.stop = stop;
        this.forward = forward;
        watcher = new SignalWatcher(this::signalled, caught());
    }

    /** The run is about to start. */
    public void startClock(@Nullable Duration timeout) {
        if (timeout != null) {
            timeOut(timeout, warmUpNanos.getAsLong(), MAX_WARM_UP.toNanos());
        }
    }

    /** After the delay, waits as much longer as warming up has taken meanwhile. */
    private synchronized void timeOut(Duration delay, long warmUpSoFar, long excusableNanos) {
        after(delay, () -> {
            long now = warmUpNanos.getAsLong();
            Duration excused = Duration.ofNanos(Math.min(now - warmUpSoFar, excusableNanos));
            if (excused.toMillis() > 0) {
                timeOut(excused, now, excusableNanos - excused.toNanos());
            } else {
                stop.accept(forward == null ? Exit.DETACHED : new Exit(Exit.Kind.TIMEOUT, 0));
            }
        });
    }

    /** The last signal that asked backstep to stop, or 0. */
    public int signal() {
        return signal;
    }

    /** The run is over. Signals are still caught until {@link #close}, so that none cuts the journal short. */
    public synchronized void runEnded() {
        closed = true;
        timer.cancel();
    }

    @Override
    public void close() {
        runEnded();
        watcher.close();
    }

    private synchronized void signalled(SignalInfo info) {
        int number = info.number();
        boolean underNohup =
                number == Signals.SIGHUP && (Caller.current().ignoredSignals() & SignalInfo.bit(number)) != 0;
        // What the program sends to its process group has reached it already.
        if (underNohup || (info.code() <= SignalInfo.FROM_USER && ThreadStatus.isOurTracee(info.sender()))) {
            return;
        }
        if (PASSED_ON.contains(number)) {
            if (forward != null && !closed) {
                forward.accept(number);
            }
            return;
        }
        boolean again = signal != 0;
        signal = number;
        if (closed) {
            return;
        }
        if (forward == null) {
            stop.accept(Exit.DETACHED);
        } else if (info.code() == SignalInfo.FROM_KERNEL && number != Signals.SIGHUP) {
            // A key on the terminal: what it means is the program's business, which may well go on.
            if (!programSharesOurGroup()) {
                forward.accept(number);
            }
        } else {
            // timeout(1) signals both its child and its group, so one request can arrive twice.
            if (!again) {
                forward.accept(number);
            }
            after(GRACE, () -> stop.accept(Exit.signal(number)));
        }
    }

    private void after(Duration delay, Runnable action) {
        if (closed) {
            return;
        }
        timer.schedule(
                new TimerTask() {
                    @Override
                    public void run() {
                        action.run();
                    }
                },
                delay.toMillis());
    }

    private static int[] caught() {
        int[] signals = new int[STOPPING.size() + PASSED_ON.size()];
        int count = 0;
        for (Set<Integer> group : List.of(STOPPING, PASSED_ON)) {
            for (int signal : group) {
                signals[count++] = signal;
            }
        }
        return signals;
    }

    private static boolean programSharesOurGroup() {
        long ours = Libc.call(GETPGID, 0, 0, 0, 0);
        return ProcessHandle.current().children().anyMatch(child -> Libc.call(GETPGID, child.pid(), 0, 0, 0) == ours);
    }
}
