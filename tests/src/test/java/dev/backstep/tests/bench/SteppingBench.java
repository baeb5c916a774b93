package dev.backstep.tests.bench;

import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Reason;
import dev.backstep.engine.control.Stop;
import dev.backstep.tests.control.Prompt;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** How long the prompt keeps its user waiting: steps, false conditions and interrupts. */
final class SteppingBench implements Benchmark {
    private static final int CALLS = 1_000_000;
    private static final int STEPS = 200;

    @Override
    public void run(Figures figures) {
        Fixture busy = Fixture.compile("control/busy.c", "-fno-builtin");
        try (Prompt prompt = new Prompt(busy.record(List.of(), List.of("" + CALLS)))) {
            steps(figures, prompt, busy);
            prompt.run("start", "break visit if i < 0", "tbreak " + busy.at("@for"));
            figures.atMost("a condition false a million times, forwards", seconds(prompt, "continue"), 5, "s");
            figures.atMost("a condition false a million times, backwards", seconds(prompt, "reverse-continue"), 5, "s");
            figures.atMost("from an interrupt to the stop", interruptMillis(prompt), 200, "ms");
            prompt.run("delete", "goto start", "tbreak " + busy.at("@one-line"), "continue");
            figures.note("next over a line that makes a million calls", seconds(prompt, "next"), "s");
        }
        long began = System.nanoTime();
        Backstep.run("debug", "--batch", "-ex", "break visit if i < 0", "-ex", "run", "--", busy.binary(), CALLS / 10)
                .succeeded();
        figures.note(
                "live, a condition false 100,000 times, start-up included", (System.nanoTime() - began) / 1e9, "s");
    }

    /** In the middle of the journal, on lines that call the C library, whose names have all been indexed. */
    private static void steps(Figures figures, Prompt prompt, Fixture busy) {
        prompt.run("start", "tbreak " + busy.at("@body") + " if i == " + CALLS / 2, "continue");
        if (!prompt.session.execute("ptype struct malloc_state")) {
            figures.skip("steps with the C library's debug information", "libc6-dbg is not installed");
            return;
        }
        for (String command : List.of("step", "reverse-step", "next", "reverse-next")) {
            double[] millis = new double[STEPS];
            Arrays.setAll(millis, i -> 1000 * seconds(prompt, command));
            Arrays.sort(millis);
            figures.note(command + ", median", millis[STEPS / 2], "ms");
            figures.atMost(command + ", 95th percentile", millis[STEPS * 95 / 100], 20, "ms");
        }
    }

    private static double interruptMillis(Prompt prompt) {
        AtomicLong asked = new AtomicLong();
        AtomicLong stopped = new AtomicLong();
        prompt.debugger.addListener(new Debugger.Listener() {
            @Override
            public void stopped(Stop stop) {
                if (stop.has(Reason.Interrupted.class)) {
                    stopped.set(System.nanoTime());
                }
            }
        });
        CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS).execute(() -> {
            asked.set(System.nanoTime());
            prompt.session.interrupt();
        });
        prompt.run("continue");
        if (stopped.get() == 0) {
            throw new AssertionError("the search ended before it was interrupted");
        }
        return (stopped.get() - asked.get()) / 1e6;
    }

    private static double seconds(Prompt prompt, String command) {
        long began = System.nanoTime();
        prompt.run(command);
        return (System.nanoTime() - began) / 1e9;
    }
}
