package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** Finds the content of the library types that are known. */
public final class Views {
    /** A library's type does not have the members that its view expects, so it is shown as it is. */
    static final class UnknownLayout extends RuntimeException {
        private static final long serialVersionUID = 1L;

        UnknownLayout() {
            super(null, null, false, false);
        }
    }

    private Views() {}

    static Optional<View> of(Value value) {
        Type type = value.type().strip();
        if (!type.kind().isAggregate()) {
            return Optional.empty();
        }
        try {
            return type.language() == Language.RUST ? RustViews.of(value) : StandardViews.of(value);
        } catch (UnknownLayout e) {
            return Optional.empty();
        }
    }

    /** The pointer that a smart pointer holds. */
    public static Optional<Value> pointerOf(Value value) {
        return of(value)
                .filter(view -> view.shape() == View.Shape.POINTER)
                .map(view -> view.children().from(0).next().value());
    }

    /** What a Rust {@code Rc} or {@code Arc} shares. */
    static Optional<Value> sharedBy(Value value) {
        return of(value)
                .filter(view -> view.shape() == View.Shape.SHARED)
                .map(view -> view.children().from(0).next().value());
    }

    /** A map's value for a key, found by comparing each entry's. Empty if this is no map. */
    public static Optional<Value> valueFor(Value map, Value key) {
        return of(map).filter(view -> view.shape() == View.Shape.MAP).map(view -> {
            Iterator<NamedValue> entries = view.children().from(0);
            for (long i = 0; i < Math.min(view.count(), StandardViews.MAX_WALK) && entries.hasNext(); i++) {
                Value entry = entries.next().value();
                if (map.context().isForTypesOnly()
                        || Arithmetic.apply(Operator.EQUAL, Parts.member(entry, "first", false), key)
                                .isTrue()) {
                    return Parts.member(entry, "second", false);
                }
            }
            throw new ValueException(
                    view.count() > StandardViews.MAX_WALK
                            ? "The key is not among the map's first " + StandardViews.MAX_WALK + " entries."
                            : "The map has no such key.");
        });
    }

    /** The number of elements of a container or string. */
    public static Optional<Long> lengthOf(Value value) {
        return of(value)
                .filter(view -> view.isSequence() || view.shape() == View.Shape.MAP)
                .map(View::count);
    }

    /** Follows a path of members. */
    static Value field(Value object, String... path) {
        Value value = object;
        for (String name : path) {
            Value next = value.kind().isAggregate() ? Parts.find(value, name) : null;
            if (next == null) {
                throw new UnknownLayout();
            }
            value = next;
        }
        return value;
    }

    static Type argument(Value object, int index) {
        List<Type> arguments = object.type().strip().templateArguments();
        if (index >= arguments.size()) {
            throw new UnknownLayout();
        }
        return arguments.get(index);
    }
}
