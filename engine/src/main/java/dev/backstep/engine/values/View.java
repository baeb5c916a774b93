package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.util.Iterator;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.LongStream;

/**
 * A library type seen by its content.
 *
 * @param title what is shown before the children, such as {@code std::vector of length 3, capacity 4}
 * @param count how many children there are; a map has one for each entry
 */
record View(Shape shape, String title, long count, Source children) {
    /** A container that claims more elements than this is taken to be uninitialised. */
    static final long MAX_COUNT = 1L << 40;

    enum Shape {
        /** A string; {@link #text} has its characters. */
        TEXT,
        /** Elements shown without their indexes. */
        ARRAY,
        /** Elements shown with their indexes. */
        LIST,
        /** Children of which each has a {@code first}, the key, and a {@code second}. */
        MAP,
        /** Children with names of their own. */
        RECORD,
        /** One child, the value whose owners it counts. */
        SHARED,
        /** One child, the pointer that it owns. */
        POINTER
    }

    /** Walks the children lazily. A caller takes no more than the view's count. */
    interface Source {
        Iterator<NamedValue> from(long index);
    }

    View {
        if (count < 0 || count > MAX_COUNT) {
            throw new ValueException("the container has an impossible length of " + count);
        }
    }

    static View indexed(Shape shape, String title, long count, LongFunction<Value> element) {
        return new View(
                shape,
                title,
                count,
                start -> LongStream.iterate(start, index -> index + 1)
                        .mapToObj(index -> new NamedValue("[" + index + "]", element.apply(index)))
                        .iterator());
    }

    /** Elements that lie side by side in memory. */
    static View contiguous(Shape shape, String title, Context context, Type element, long address, long count) {
        return indexed(shape, title, count, index -> Value.at(context, element, address + index * element.size()));
    }

    static View of(Shape shape, String title, List<NamedValue> children) {
        return new View(shape, title, children.size(), start -> children.listIterator((int) start));
    }

    boolean isSequence() {
        return shape == Shape.TEXT || shape == Shape.ARRAY || shape == Shape.LIST;
    }

    /** The characters of a string, as an array. */
    Value text() {
        Value first = children.from(0).next().value();
        return Value.at(
                first.context(),
                Types.arrayOf(first.type(), count),
                first.address().orElseThrow());
    }
}
