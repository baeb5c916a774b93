package dev.backstep.engine.values;

import static dev.backstep.engine.values.Views.argument;
import static dev.backstep.engine.values.Views.field;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.values.View.Shape;
import java.util.List;
import java.util.Optional;

/** Rust's strings, slices, vectors, counted pointers and enums. */
final class RustViews {
    private static final int MAX_WRAPPERS = 8;

    private RustViews() {}

    static Optional<View> of(Value value) {
        String name = value.type().strip().name();
        Context context = value.context();
        Type character = context.types().named("char");
        if (name.equals("&str") || name.equals("&mut str") || name.startsWith("alloc::boxed::Box<str,")) {
            return elements(Shape.TEXT, "", character, field(value, "data_ptr"), field(value, "length"));
        }
        if (name.equals("alloc::string::String")) {
            return elements(Shape.TEXT, "", character, field(value, "vec", "buf"), field(value, "vec", "len"));
        }
        if (name.startsWith("alloc::vec::Vec<")) {
            return elements(Shape.ARRAY, "Vec", argument(value, 0), field(value, "buf"), field(value, "len"));
        }
        if (name.startsWith("&[") || name.startsWith("&mut [") || name.startsWith("alloc::boxed::Box<[")) {
            Value pointer = field(value, "data_ptr");
            return elements(Shape.ARRAY, name, pointer.type().strip().target(), pointer, field(value, "length"));
        }
        if (name.startsWith("alloc::rc::Rc<") || name.startsWith("alloc::sync::Arc<")) {
            return Optional.of(counted(value, name.startsWith("alloc::rc") ? "Rc" : "Arc"));
        }
        return Optional.empty();
    }

    private static Optional<View> elements(Shape shape, String name, Type element, Value pointer, Value length) {
        long count = length.asLong();
        return Optional.of(View.contiguous(
                shape,
                name + "(size=" + count + ")",
                pointer.context(),
                element,
                unwrap(pointer).asLong(),
                count));
    }

    private static View counted(Value value, String name) {
        Value pointer = field(value, "ptr", "pointer");
        Value box = Parts.dereference(unwrap(pointer));
        String title = name + "(strong=" + unwrap(field(box, "strong")).asLong() + ", weak="
                + (unwrap(field(box, "weak")).asLong() - 1) + ")";
        Value shared = field(box, name.equals("Rc") ? "value" : "data");
        if (pointer.kind().isAggregate()) {
            shared = unsized(
                    value.type().strip().name(),
                    shared,
                    field(pointer, "length").asLong());
        }
        return View.of(Shape.SHARED, title, List.of(new NamedValue("value", shared)));
    }

    /** A shared string or slice is described as its first element, and its length lies beside the pointer. */
    private static Value unsized(String owner, Value first, long length) {
        String argument = owner.substring(owner.indexOf('<') + 1);
        boolean isText = argument.startsWith("str,") || argument.startsWith("str>");
        if (!isText && !argument.startsWith("[")) {
            throw new Views.UnknownLayout();
        }
        if (length < 0 || length > View.MAX_COUNT) {
            throw new ValueException("the container has an impossible length of " + length);
        }
        return first.as(Types.arrayOf(isText ? first.context().types().named("char") : first.type(), length));
    }

    /** The scalar inside wrappers such as {@code RawVec}, {@code NonNull} and {@code Cell}, which vary by release. */
    private static Value unwrap(Value wrapped) {
        Value value = wrapped;
        for (int depth = 0; depth < MAX_WRAPPERS && value.kind().isAggregate(); depth++) {
            List<Type.Member> members = value.type().strip().members();
            value = value.member(members.stream()
                    .filter(member -> member.name().equals("ptr"))
                    .findFirst()
                    .or(() -> members.stream()
                            .filter(member -> member.type().size() > 0)
                            .findFirst())
                    .orElseThrow(Views.UnknownLayout::new));
        }
        if (value.kind() != Kind.POINTER && !Kinds.isInteger(value.type())) {
            throw new Views.UnknownLayout();
        }
        return value;
    }

    /** The members of the case that an enum now holds: one, named for the case. */
    static List<Type.Member> activeMembers(Value value) {
        Type.VariantPart part = value.type().strip().variantPart();
        if (part == null || part.variants().isEmpty()) {
            return List.of();
        }
        Type.Member discriminant = part.discriminant();
        if (discriminant == null) {
            return part.variants().get(0).members();
        }
        Value tag = value.member(discriminant);
        long mask = Words.truncate(-1, (int) tag.size());
        long actual = tag.asLong() & mask;
        Type.Variant otherwise = null;
        for (Type.Variant variant : part.variants()) {
            Long wanted = variant.discriminant();
            if (wanted == null) {
                otherwise = variant;
            } else if ((wanted & mask) == actual) {
                return variant.members();
            }
        }
        if (otherwise == null) {
            throw new ValueException("the enum has no case " + actual);
        }
        return otherwise.members();
    }
}
