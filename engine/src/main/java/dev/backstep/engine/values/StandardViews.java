package dev.backstep.engine.values;

import static dev.backstep.engine.values.Views.argument;
import static dev.backstep.engine.values.Views.field;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.engine.values.View.Shape;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The containers and smart pointers of libstdc++, worded as its own GDB printers word them. */
final class StandardViews {
    /** A balanced tree is never this deep, so a longer way up or down means that it is damaged. */
    private static final int MAX_TREE_DEPTH = 128;

    /** How far a linked container is walked to reach one element. */
    static final long MAX_WALK = 1_000_000;

    private static final int DEQUE_BLOCK_BYTES = 512;

    private static final Map<String, BiFunction<Value, String, View>> VIEWS = Map.ofEntries(
            Map.entry("std::__cxx11::basic_string", (value, name) -> string(value)),
            Map.entry("std::basic_string_view", (value, name) -> text(field(value, "_M_str"), field(value, "_M_len"))),
            Map.entry("std::vector", StandardViews::vector),
            Map.entry("std::array", StandardViews::array),
            Map.entry("std::deque", StandardViews::deque),
            Map.entry("std::__cxx11::list", StandardViews::list),
            Map.entry("std::map", StandardViews::tree),
            Map.entry("std::multimap", StandardViews::tree),
            Map.entry("std::set", StandardViews::tree),
            Map.entry("std::multiset", StandardViews::tree),
            Map.entry("std::unordered_map", StandardViews::table),
            Map.entry("std::unordered_multimap", StandardViews::table),
            Map.entry("std::unordered_set", StandardViews::table),
            Map.entry("std::unordered_multiset", StandardViews::table),
            Map.entry("std::optional", StandardViews::optional),
            Map.entry("std::unique_ptr", StandardViews::uniquePointer),
            Map.entry("std::shared_ptr", StandardViews::sharedPointer),
            Map.entry("std::weak_ptr", StandardViews::sharedPointer));

    private StandardViews() {}

    static Optional<View> of(Value value) {
        String name = value.type().strip().name();
        int arguments = name.indexOf('<');
        if (arguments < 0 || closingBracket(name, arguments) != name.length() - 1) {
            return Optional.empty();
        }
        String template = name.substring(0, arguments);
        return Optional.ofNullable(VIEWS.get(template)).map(view -> view.apply(value, template));
    }

    private static int closingBracket(String name, int open) {
        int depth = 0;
        for (int i = open; i < name.length(); i++) {
            depth += name.charAt(i) == '<' ? 1 : name.charAt(i) == '>' ? -1 : 0;
            if (depth == 0) {
                return i;
            }
        }
        return -1;
    }

    /** clang leaves some or all of this class to the library's debug information, so the ABI's layout is used. */
    private static View string(Value value) {
        Context context = value.context();
        Type type = value.type().strip();
        String name = type.name();
        String unit =
                name.substring(name.indexOf('<') + 1).replaceFirst("[,>].*", "").strip();
        Type character = context.types().find(unit).orElseGet(() -> argument(value, 0));
        Type pointer = context.types().pointerTo(character);
        if (!type.isIncomplete() && type.size() != sizeOfString(context)) {
            throw new Views.UnknownLayout(); // An allocator with a state of its own comes first.
        }
        return text(value.part(pointer, 0), value.part(context.types().named("unsigned long"), pointer.size()));
    }

    static boolean isUndescribedString(Type type) {
        return type.isIncomplete() && type.name().startsWith("std::__cxx11::basic_string<");
    }

    /** The size of an element, which for a string that clang did not describe is the ABI's. */
    private static long sizeOf(Context context, Type element) {
        if (isUndescribedString(element.strip())) {
            return sizeOfString(context);
        }
        if (element.size() == 0) {
            throw new Views.UnknownLayout();
        }
        return element.size();
    }

    static long sizeOfString(Context context) {
        return 2L * context.architecture().pointerBytes() + 16;
    }

    private static View text(Value pointer, Value length) {
        Type character = pointer.type().strip().target();
        return View.contiguous(Shape.TEXT, "", pointer.context(), character, pointer.asLong(), length.asLong());
    }

    private static View vector(Value value, String name) {
        Value start = field(value, "_M_impl", "_M_start");
        if (start.kind() != Kind.POINTER) {
            return bitVector(value, name);
        }
        Context context = value.context();
        Type element = argument(value, 0);
        long size = sizeOf(context, element);
        long first = start.asLong();
        long length = (field(value, "_M_impl", "_M_finish").asLong() - first) / size;
        long capacity = (field(value, "_M_impl", "_M_end_of_storage").asLong() - first) / size;
        String title = name + " of length " + length + ", capacity " + capacity;
        return View.indexed(Shape.ARRAY, title, length, index -> Value.at(context, element, first + index * size));
    }

    private static View array(Value value, String name) {
        Value elements = field(value, "_M_elems");
        long count = Math.max(0, elements.type().strip().count());
        return View.indexed(Shape.ARRAY, name + " of length " + count, count, index -> Parts.element(elements, index));
    }

    private static View bitVector(Value value, String name) {
        Value words = field(value, "_M_impl", "_M_start", "_M_p");
        Value finish = field(value, "_M_impl", "_M_finish");
        long wordBits = 8L * value.context().architecture().pointerBytes();
        long length = 8 * (field(finish, "_M_p").asLong() - words.asLong())
                + field(finish, "_M_offset").asLong();
        long capacity = 8 * (field(value, "_M_impl", "_M_end_of_storage").asLong() - words.asLong());
        Type bool = value.context().types().named("bool");
        return View.indexed(
                Shape.ARRAY,
                name + "<bool> of length " + length + ", capacity " + capacity,
                length,
                index -> Value.of(
                        value.context(),
                        bool,
                        Parts.element(words, index / wordBits).asLong() >>> (index % wordBits) & 1));
    }

    private static View deque(Value value, String name) {
        Context context = value.context();
        Type element = argument(value, 0);
        long size = sizeOf(context, element);
        long perBlock = Math.max(1, DEQUE_BLOCK_BYTES / size);
        Value start = field(value, "_M_impl", "_M_start");
        Value finish = field(value, "_M_impl", "_M_finish");
        Value blocks = field(start, "_M_node");
        long skipped =
                (field(start, "_M_cur").asLong() - field(start, "_M_first").asLong()) / size;
        long inLast =
                (field(finish, "_M_cur").asLong() - field(finish, "_M_first").asLong()) / size;
        long whole = (field(finish, "_M_node").asLong() - blocks.asLong()) / blocks.size();
        long count = whole * perBlock + inLast - skipped;
        return View.indexed(Shape.ARRAY, counted(name, count), count, index -> {
            long block = Parts.element(blocks, (index + skipped) / perBlock).asLong();
            return Value.at(context, element, block + (index + skipped) % perBlock * size);
        });
    }

    private static String counted(String name, long count) {
        return name + " with " + count + (count == 1 ? " element" : " elements");
    }

    /** The pointer that is the {@code index}th word of a node. */
    private static long link(Context context, long node, int index) {
        Type pointer = context.types().voidPointer();
        return Value.at(context, pointer, node + index * pointer.size()).asLong();
    }

    /** A container whose elements follow a header of so many words in nodes that lead from one to the next. */
    private static View linked(
            Context context, View.Shape shape, String title, long count, Nodes nodes, Type element, int headerWords) {
        long alignment = Layouts.alignment(context, element);
        long header = (long) headerWords * context.architecture().pointerBytes();
        long offset = (header + alignment - 1) / alignment * alignment;
        return new View(shape, title, count, start -> {
            if (start > MAX_WALK) {
                throw new ValueException("A linked container is followed for at most " + MAX_WALK + " elements.");
            }
            var addresses =
                    LongStream.iterate(nodes.first().getAsLong(), nodes.next()).iterator();
            for (long skipped = 0; skipped < start; skipped++) {
                addresses.nextLong();
            }
            Iterator<NamedValue> elements = LongStream.iterate(start, index -> index + 1)
                    .mapToObj(index -> new NamedValue(
                            "[" + index + "]", Value.at(context, element, addresses.nextLong() + offset)))
                    .iterator();
            return elements;
        });
    }

    private record Nodes(LongSupplier first, LongUnaryOperator next) {}

    private static View list(Value value, String name) {
        Context context = value.context();
        Value header = field(value, "_M_impl", "_M_node");
        long count = field(header, "_M_size").asLong();
        Nodes nodes = new Nodes(() -> field(header, "_M_next").asLong(), node -> link(context, node, 0));
        return linked(context, Shape.LIST, count == 0 ? "empty " + name : name, count, nodes, argument(value, 0), 2);
    }

    private static View table(Value value, String name) {
        Context context = value.context();
        Value table = field(value, "_M_h");
        long count = field(table, "_M_element_count").asLong();
        Nodes nodes =
                new Nodes(() -> field(table, "_M_before_begin", "_M_nxt").asLong(), node -> link(context, node, 0));
        return linked(context, shapeOf(name), counted(name, count), count, nodes, argument(table, 1), 1);
    }

    private static View tree(Value value, String name) {
        Context context = value.context();
        Value tree = field(value, "_M_t");
        long count = field(tree, "_M_impl", "_M_node_count").asLong();
        Nodes nodes = new Nodes(
                () -> field(tree, "_M_impl", "_M_header", "_M_left").asLong(), node -> successor(context, node));
        return linked(context, shapeOf(name), counted(name, count), count, nodes, argument(tree, 1), 4);
    }

    private static Shape shapeOf(String name) {
        return name.endsWith("map") ? Shape.MAP : Shape.LIST;
    }

    /** A node's words are its colour, its parent, and its left and right children. */
    private static long successor(Context context, long start) {
        long right = link(context, start, 3);
        long node = right != 0 ? right : start;
        for (int depth = 0; depth < MAX_TREE_DEPTH; depth++) {
            long next = link(context, node, right != 0 ? 2 : 1);
            if (right != 0 && next == 0) {
                return node;
            }
            if (right == 0 && link(context, next, 3) != node) {
                return next;
            }
            node = next;
        }
        throw new ValueException("the container's tree is damaged");
    }

    private static String titled(Value value, String name) {
        return name + "<" + argument(value, 0).spelling() + ">";
    }

    private static View optional(Value value, String name) {
        Value payload = field(value, "_M_payload");
        if (!field(payload, "_M_engaged").isTrue()) {
            return View.of(Shape.RECORD, titled(value, name) + " [no contained value]", List.of());
        }
        Value held = field(payload, "_M_payload", "_M_value");
        return View.of(Shape.RECORD, titled(value, name), List.of(new NamedValue("[contained value]", held)));
    }

    private static View uniquePointer(Value value, String name) {
        Value pointer = tupleHead(field(value, "_M_t", "_M_t"), 0);
        if (pointer == null) {
            throw new Views.UnknownLayout();
        }
        return View.of(Shape.POINTER, titled(value, name), List.of(new NamedValue("get()", pointer)));
    }

    /** A tuple's first element, which lies in the last base of its first base. */
    private static @Nullable Value tupleHead(Value tuple, int depth) {
        List<Type.Base> bases = tuple.type().strip().bases();
        if (depth == 2) {
            return Parts.find(tuple, "_M_head_impl");
        }
        return bases.isEmpty() ? null : tupleHead(Inheritance.base(tuple, bases.get(bases.size() - 1)), depth + 1);
    }

    private static View sharedPointer(Value value, String name) {
        Value counts = field(value, "_M_refcount", "_M_pi");
        String state = "empty";
        if (counts.isTrue()) {
            // Two ints after a virtual table pointer, in a class that clang leaves undescribed.
            Type integer = value.context().types().named("int");
            long address = counts.asLong() + counts.size();
            long uses = Value.at(value.context(), integer, address).asLong();
            long weak =
                    Value.at(value.context(), integer, address + integer.size()).asLong();
            state = uses == 0 ? "expired, weak count " + weak : "use count " + uses + ", weak count " + (weak - 1);
        }
        return View.of(
                Shape.POINTER,
                titled(value, name) + " (" + state + ")",
                List.of(new NamedValue("get()", field(value, "_M_ptr"))));
    }
}
