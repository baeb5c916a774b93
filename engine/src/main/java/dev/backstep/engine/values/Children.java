package dev.backstep.engine.values;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.View.Shape;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** A value as a tree that an editor opens a page at a time. A value that cannot be read has no children. */
public final class Children {
    /** The most children in one page. */
    public static final int MAX_PAGE = 10_000;

    private static final View NONE = View.of(Shape.RECORD, "", List.of());

    private Children() {}

    public static long count(Context context, Value value) {
        return view(value.in(context)).count();
    }

    /** Whether the children are numbered elements, and not named members. */
    public static boolean isIndexed(Context context, Value value) {
        View view = view(value.in(context));
        return view.isSequence() || view.shape() == Shape.MAP;
    }

    public static List<NamedValue> page(Context context, Value value, long start, int count) {
        View view = view(value.in(context));
        List<NamedValue> page = new ArrayList<>();
        long wanted = start < 0 ? 0 : Math.min(Math.min(count, MAX_PAGE), view.count() - start);
        try {
            Iterator<NamedValue> children =
                    wanted <= 0 ? page.iterator() : view.children().from(start);
            while (page.size() < wanted) {
                NamedValue child = children.next();
                page.add(view.shape() == Shape.MAP ? entry(context, child.value()) : child);
            }
        } catch (ValueException | UnmappedException | DwarfException e) {
            page.add(new NamedValue("...", Value.broken(context, Types.UNKNOWN, e)));
        }
        return page;
    }

    private static NamedValue entry(Context context, Value pair) {
        String key = new ValuePrinter(context, PrintOptions.DEFAULT).printNested(Parts.member(pair, "first", false));
        return new NamedValue("[" + key + "]", Parts.member(pair, "second", false));
    }

    private static View view(Value operand) {
        try {
            Value value = Parts.referent(operand);
            Type type = value.type().strip();
            if (type.kind() == Kind.POINTER) {
                return pointee(value);
            }
            if (type.kind() == Kind.ARRAY) {
                return View.indexed(Shape.ARRAY, "", Math.max(0, type.count()), index -> Parts.element(value, index));
            }
            Optional<View> view = Views.of(value);
            return view.isPresent() ? view.get() : type.kind().isAggregate() ? members(value) : NONE;
        } catch (ValueException | UnmappedException | DwarfException e) {
            return NONE;
        }
    }

    private static View pointee(Value pointer) {
        Kind target = Kinds.of(pointer.type().strip().target());
        if (target == Kind.VOID
                || target == Kind.FUNCTION
                || (Parts.implicitPointer(pointer) == null && !pointer.isTrue())) {
            return NONE;
        }
        Value value = Parts.dereference(pointer);
        return target.isAggregate() ? view(value) : View.of(Shape.RECORD, "", List.of(new NamedValue("*", value)));
    }

    private static View members(Value object) {
        Context context = object.context();
        Type type = object.type().strip();
        List<NamedValue> children = new ArrayList<>();
        for (Type.Base base : type.bases()) {
            children.add(child(context, "<" + base.type().strip().name() + ">", () -> Inheritance.base(object, base)));
        }
        for (Type.Member member : Parts.membersOf(object)) {
            String name = member.name().isEmpty() ? "<anonymous>" : member.name();
            children.add(child(context, name, () -> object.member(member)));
        }
        for (Type.StaticMember member : type.staticMembers()) {
            children.add(child(context, member.name(), () -> Parts.staticMember(context, type, member)));
        }
        return View.of(Shape.RECORD, "", children);
    }

    private static NamedValue child(Context context, String name, Supplier<Value> value) {
        try {
            return new NamedValue(name, value.get());
        } catch (ValueException | UnmappedException | DwarfException e) {
            return new NamedValue(name, Value.broken(context, Types.UNKNOWN, e));
        }
    }
}
