package dev.backstep.recorder.process;

import dev.backstep.recorder.guest.Tracer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/** A flag by which another thread gets the tracer's attention, even while every traced thread is asleep. */
public final class StopRequest {
    private static final long REPEAT_NANOS = 5_000_000;

    private final Tracer tracer;
    private final AtomicBoolean raised = new AtomicBoolean();

    public StopRequest(Tracer tracer) {
        this.tracer = tracer;
    }

    /** A wake-up can come just before the wait that it is meant for, so it is repeated until the flag is cleared. */
    public void raise() {
        if (!raised.getAndSet(true)) {
            Thread waker = new Thread(
                    () -> {
                        while (raised.get()) {
                            tracer.wake();
                            LockSupport.parkNanos(REPEAT_NANOS);
                        }
                    },
                    "backstep-waker");
            waker.setDaemon(true);
            waker.start();
        }
    }

    public boolean isRaised() {
        return raised.get();
    }

    public void clear() {
        raised.set(false);
    }
}
