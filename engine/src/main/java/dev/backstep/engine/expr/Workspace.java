package dev.backstep.engine.expr;

import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/** What a session's expressions share: the value history, convenience variables, and how values are shown. */
public final class Workspace {
    private final List<Value> history = new ArrayList<>();
    private final SortedMap<String, Function<Context, Value>> variables = new TreeMap<>();
    private PrintOptions options = PrintOptions.DEFAULT;

    /** Adds a snapshot of a value to the history, and returns its number. */
    public int record(Value value) {
        history.add(value.snapshot());
        return history.size();
    }

    /** Sets a convenience variable; the name has no {@code $}. */
    public void set(String name, Value value) {
        Value copy = value.copy();
        variables.put(name, copy::in);
    }

    public void set(String name, long number) {
        variables.put(name, context -> Value.of(context, context.types().named("long long"), number));
    }

    public void unset(String name) {
        variables.remove(name);
    }

    /** A convenience variable; void if it was never set. */
    public Value get(String name, Context context) {
        return variables.getOrDefault(name, Value::nothing).apply(context);
    }

    public SortedSet<String> names() {
        return Collections.unmodifiableSortedSet(new TreeSet<>(variables.keySet()));
    }

    public PrintOptions options() {
        return options;
    }

    public void setOptions(PrintOptions options) {
        this.options = options;
    }

    /** {@code $N}. */
    Value numbered(int number, Context context) {
        if (number > history.size()) {
            throw new ValueException("History has not yet reached $" + number + ".");
        }
        return history.get(number - 1).in(context);
    }

    /** {@code $$N}. */
    Value back(int steps, Context context) {
        if (history.isEmpty() && steps <= 1) {
            return Value.nothing(context);
        }
        if (steps >= history.size()) {
            throw new ValueException("History does not go back to $$" + steps + ".");
        }
        return numbered(history.size() - steps, context);
    }
}
