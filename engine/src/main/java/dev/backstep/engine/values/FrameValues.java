package dev.backstep.engine.values;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Location;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.target.UnmappedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A frame's arguments and locals. One that cannot be read is listed all the same, and prints as an error. */
public final class FrameValues {
    private FrameValues() {}

    public static List<NamedValue> arguments(Context context) {
        return named(context, context.frame().arguments());
    }

    /** The innermost block's come first. */
    public static List<NamedValue> locals(Context context) {
        return named(context, context.frame().locals());
    }

    private static List<NamedValue> named(Context context, List<BoundVariable> variables) {
        return variables.stream()
                .map(variable -> new NamedValue(variable.variable().name(), Value.of(context, variable)))
                .toList();
    }

    /** What goes between the brackets of a frame's line: {@code n=3, p=p@entry=0x0, s=...}. */
    public static String argumentText(Context context, PrintOptions options) {
        ValuePrinter printer = new ValuePrinter(context, options.withPretty(false));
        List<String> words = new ArrayList<>();
        for (BoundVariable parameter : context.frame().arguments()) {
            String name = parameter.variable().name();
            Value now = Value.of(context, parameter);
            String text = printer.printBrief(now);
            Optional<String> atEntry = entryValue(context, parameter).map(printer::printBrief);
            if (atEntry.isEmpty()) {
                words.add(name + "=" + text);
            } else if (atEntry.get().equals(text)) {
                words.add(name + "=" + name + "@entry=" + text);
            } else {
                words.add(name + "=" + text + ", " + name + "@entry=" + atEntry.get());
            }
        }
        return String.join(", ", words);
    }

    private static Optional<Value> entryValue(Context context, BoundVariable parameter) {
        try {
            if (context.frame().locateAtEntry(parameter) instanceof Location.OptimizedOut) {
                return Optional.empty();
            }
            return Optional.of(Value.atEntry(context, parameter)).filter(Value::isAvailable);
        } catch (DwarfException | UnmappedException | ValueException e) {
            return Optional.empty(); // An extra; the argument itself reports what is wrong with it.
        }
    }
}
