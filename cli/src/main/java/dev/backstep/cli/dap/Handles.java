package dev.backstep.cli.dap;

import dev.backstep.cli.CommandFailure;
import dev.backstep.engine.control.Debugger;
import java.util.HashMap;
import java.util.Map;

/** Numbers by which the editor names frames or values. They expire when the program moves, and are never reused. */
final class Handles<T> {
    private final Debugger debugger;
    private final Map<Integer, T> live = new HashMap<>();
    private long epoch;
    private int last;

    Handles(Debugger debugger) {
        this.debugger = debugger;
    }

    int add(T thing) {
        expire();
        live.put(++last, thing);
        return last;
    }

    T get(int handle) {
        expire();
        T thing = live.get(handle);
        if (thing == null) {
            throw new CommandFailure("That frame or variable is out of date: the program has moved since.");
        }
        return thing;
    }

    private void expire() {
        if (epoch != debugger.epoch()) {
            epoch = debugger.epoch();
            live.clear();
        }
    }
}
