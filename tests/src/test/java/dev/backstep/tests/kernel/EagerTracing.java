package dev.backstep.tests.kernel;

import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.Stage;
import java.util.Collection;

/** The ordinary schedule, with traces made so early that even a small fixture runs in them. */
final class EagerTracing implements Schedule {
    private static final int GAP_BYTES = 8 << 10;

    volatile int traces;

    private Schedule ordinary;
    private Stage stage;

    @Override
    public void begin(Stage given) {
        stage = given;
        ordinary = new RoundRobin();
        stage.tools().translations.traceEvery(GAP_BYTES);
    }

    @Override
    public Choice choose(Collection<GuestThread> ready, Turn last) {
        return ordinary.choose(ready, last);
    }

    @Override
    public void end() {
        traces = stage.tools().translations.traceCount();
    }
}
