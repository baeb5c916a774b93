package dev.backstep.engine.values;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.target.UnmappedException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Writes out one value, with everything inside it. A part that cannot be read costs only that part. */
final class CompoundPrinter {
    private static final int MAX_DEPTH = 20;

    /** Once the text is this long, whatever is left is elided. */
    private static final int MAX_CHARACTERS = 1 << 22;

    private final PrintOptions options;
    private final StringBuilder out = new StringBuilder();
    private final Set<String> staticsBeingShown = new HashSet<>();

    CompoundPrinter(PrintOptions options) {
        this.options = options;
    }

    String text() {
        return out.toString();
    }

    void value(Value value, int depth) {
        guarded(() -> unguarded(value, depth));
    }

    private void guarded(Runnable part) {
        try {
            part.run();
        } catch (ValueException | UnmappedException | DwarfException e) {
            out.append("<error: ").append(e.getMessage()).append('>');
        }
    }

    private void unguarded(Value value, int depth) {
        Type type = value.type().strip();
        if (Kinds.isReference(type)) {
            reference(value, depth);
        } else if (!Kinds.isCompound(type)) {
            out.append(Scalars.text(value, options));
        } else if (!whollyMissing(value)) {
            if (type.kind() == Kind.ARRAY) {
                array(value, depth);
            } else if (!viewed(value, depth)) {
                aggregate(value, depth, new HashSet<>());
            }
        }
    }

    private boolean whollyMissing(Value value) {
        if (value.home() instanceof Value.Described described) {
            boolean optimized = described.location() instanceof Location.OptimizedOut;
            if (optimized || described.location() instanceof Location.Unavailable) {
                out.append(optimized ? "<optimized out>" : "<unavailable>");
                return true;
            }
        }
        if (value.size() == 0 || value.size() > Value.MAX_BYTES) {
            return false;
        }
        Contents contents = value.contents();
        boolean optimized = contents.optimizedOut().cardinality() == value.size();
        if (optimized
                && !(value.home() instanceof Value.Described described
                        && described.location() instanceof Location.Pieces)) {
            out.append(Scalars.missing(value));
            return true;
        }
        boolean unavailable = contents.unavailable().cardinality() == value.size();
        out.append(unavailable ? "<unavailable>" : "");
        return unavailable;
    }

    private void reference(Value value, int depth) {
        String missing = Scalars.missing(value);
        out.append(missing.isEmpty() ? "@0x" + value.bits().toString(16) : missing);
        if (missing.isEmpty() || Parts.implicitPointer(value) != null) {
            out.append(": ");
            if (!tooDeep(depth - 1)) {
                value(
                        Parts.referent(value),
                        Kinds.isReference(value.type().strip().target()) ? depth + 1 : depth);
            }
        }
    }

    private boolean tooDeep(int depth) {
        boolean elided = depth >= MAX_DEPTH || out.length() > MAX_CHARACTERS;
        out.append(elided ? "{...}" : "");
        return elided;
    }

    private void array(Value whole, int depth) {
        Type type = whole.type().strip();
        Type element = type.target();
        boolean rust = type.language() == Language.RUST;
        if (type.count() <= 0 || element.size() <= 0) {
            boolean flexible = whole.address().isPresent() && !rust;
            out.append(flexible ? Scalars.text(Parts.decay(whole), options) : rust ? "[]" : "{}");
            return;
        }
        long count = Math.min(type.count(), Math.max(1, whole.reach() / element.size()));
        Value value = count < type.count() ? whole.part(Types.arrayOf(element, count), 0) : whole;
        boolean small = element.size() <= Value.MAX_BYTES;
        Contents contents = small ? value.contents() : null;
        String prefix = type.isVector() || rust ? null : Kinds.characterPrefix(element);
        if (contents != null && prefix != null && !options.isFormatted() && contents.isComplete()) {
            characters(value, prefix, true, count < type.count());
            return;
        }
        if (tooDeep(depth)) {
            return;
        }
        out.append(rust ? '[' : '{');
        int size = small ? (int) element.size() : 0;
        int index = 0;
        for (int shown = 0; index < count && shown < options.elements() && out.length() <= MAX_CHARACTERS; ) {
            int repeats = 1;
            while (contents != null && index + repeats < count && same(contents, index, index + repeats, size)) {
                repeats++;
            }
            out.append(index == 0 ? "" : ", ");
            value(value.part(element, index * element.size()), depth + 1);
            boolean run = repeats > Quoting.REPEAT_THRESHOLD;
            out.append(run ? " <repeats " + repeats + " times>" : "");
            index += run ? repeats : 1;
            shown += run ? Quoting.REPEAT_THRESHOLD : 1;
        }
        out.append(index < type.count() ? "..." : "").append(rust ? ']' : '}');
    }

    private static boolean same(Contents all, int first, int second, int size) {
        int a = first * size;
        int b = second * size;
        return Arrays.equals(all.bytes(), a, a + size, all.bytes(), b, b + size)
                && (all.isComplete()
                        || (all.optimizedOut()
                                        .get(a, a + size)
                                        .equals(all.optimizedOut().get(b, b + size))
                                && all.unavailable()
                                        .get(a, a + size)
                                        .equals(all.unavailable().get(b, b + size))));
    }

    private void characters(Value array, String prefix, boolean terminated, boolean goesOn) {
        int unit = (int) array.type().strip().target().size();
        byte[] bytes = array.bytes();
        int end = bytes.length;
        if (terminated && !goesOn && end >= unit && Arrays.equals(bytes, end - unit, end, new byte[unit], 0, unit)) {
            bytes = Arrays.copyOf(bytes, end - unit);
        }
        out.append(Strings.quoted(
                array.context(), new Strings.Found(bytes, goesOn, ""), unit, prefix, options.elements()));
    }

    private boolean viewed(Value value, int depth) {
        if (options.raw()
                || (value.size() <= Value.MAX_BYTES && !value.contents().isComplete())) {
            return false;
        }
        Optional<View> found = Views.of(value);
        if (found.isEmpty()) {
            return false;
        }
        View view = found.get();
        if (view.shape() == View.Shape.TEXT) {
            Value all = view.text();
            Type element = all.type().target();
            long count =
                    Math.min(view.count(), Math.min(options.elements(), Value.MAX_BYTES / Math.max(1, element.size())));
            Value text = all.part(Types.arrayOf(element, count), 0);
            String prefix = Kinds.characterPrefix(element);
            if (prefix != null && text.contents().isComplete()) {
                characters(text, prefix, false, count < view.count());
            } else {
                value(text, depth);
            }
            return true;
        }
        out.append(view.title());
        if (view.count() > 0) {
            out.append(" = ");
            if (!tooDeep(depth)) {
                children(view, depth);
            }
        }
        return true;
    }

    private void children(View view, int depth) {
        boolean lines = options.pretty() && view.shape() != View.Shape.ARRAY;
        long count = Math.min(
                view.count(), view.shape() == View.Shape.MAP ? (options.elements() + 1) / 2 : options.elements());
        out.append('{');
        guarded(() -> {
            Iterator<NamedValue> children = view.children().from(0);
            for (long index = 0; index < count && out.length() <= MAX_CHARACTERS; index++) {
                separate(index == 0, lines, depth + 1);
                NamedValue child = children.next();
                Value value = child.value();
                if (value.size() <= Value.MAX_BYTES) {
                    value = value.snapshot(); // An element that cannot be read ends the listing.
                }
                if (view.shape() == View.Shape.MAP) {
                    out.append('[');
                    value(Parts.member(value, "first", false), depth + 1);
                    out.append("] = ");
                    value = Parts.member(value, "second", false);
                } else if (view.shape() != View.Shape.ARRAY) {
                    out.append(child.name()).append(" = ");
                }
                value(value, depth + 1);
            }
        });
        out.append(count < view.count() ? "..." : "");
        newLine(lines, depth);
        out.append('}');
    }

    private void separate(boolean first, boolean lines, int depth) {
        out.append(first ? "" : lines ? "," : ", ");
        newLine(lines, depth);
    }

    private void newLine(boolean lines, int depth) {
        out.append(lines ? "\n" + "  ".repeat(depth) : "");
    }

    /** {@code virtualBases} are those of the whole object that have been shown already. */
    private void aggregate(Value value, int depth, Set<String> virtualBases) {
        Type type = value.type().strip();
        if (type.isIncomplete()) {
            out.append("<incomplete type>");
            return;
        }
        if (tooDeep(depth)) {
            return;
        }
        if (type.language() == Language.RUST) {
            rustAggregate(value, depth);
            return;
        }
        boolean lines = options.pretty();
        out.append('{');
        for (Type.Base base : type.bases()) {
            if (!base.virtual() || virtualBases.add(base.type().strip().name())) {
                newLine(lines, depth + 1);
                out.append('<').append(base.type().strip().name()).append("> = ");
                guarded(() -> {
                    Value part = Inheritance.base(value, base);
                    if (!viewed(part, depth + 1)) {
                        aggregate(part, depth + 1, virtualBases);
                    }
                });
                out.append(", ");
            }
        }
        if (type.members().isEmpty() && type.staticMembers().isEmpty()) {
            out.append("<No data fields>}");
            return;
        }
        if (lines && !type.bases().isEmpty()) {
            newLine(true, depth + 1);
            out.append("members of ").append(type.name()).append(':');
        }
        int start = out.length();
        Layouts.forEachField(
                type,
                member -> {
                    separate(out.length() == start, lines, depth + 1);
                    out.append(member.name().isEmpty() ? "" : member.name() + " = ");
                    guarded(() -> member(value.member(member), member, depth + 1));
                },
                member -> {
                    separate(out.length() == start, lines, depth + 1);
                    out.append("static ").append(member.name()).append(" = ");
                    guarded(() -> staticMember(value.context(), type, member, depth + 1));
                });
        newLine(lines, depth);
        out.append('}');
    }

    private void member(Value value, Type.Member member, int depth) {
        boolean virtualTable = member.artificial() && member.name().startsWith("_vptr");
        if (virtualTable && value.contents().isComplete()) {
            out.append(Scalars.address(value.context(), value.asLong()));
        } else {
            unguarded(value, depth);
        }
    }

    private void staticMember(Context context, Type owner, Type.StaticMember member, int depth) {
        String key = owner.name() + "::" + member.name();
        if (!staticsBeingShown.add(key)) {
            out.append("<same as static member of an already seen type>");
            return;
        }
        try {
            unguarded(Parts.staticMember(context, owner, member), depth);
        } finally {
            staticsBeingShown.remove(key);
        }
    }

    private void rustAggregate(Value value, int depth) {
        Type type = value.type().strip();
        if (type.variantPart() != null) {
            List<Type.Member> active = RustViews.activeMembers(value);
            if (active.isEmpty()) {
                out.append(type.name());
            } else {
                value(value.member(active.get(0)), depth + 1);
            }
            return;
        }
        List<Type.Member> members = type.members();
        boolean tuple = !members.isEmpty()
                && members.stream().allMatch(member -> member.name().startsWith("__"));
        boolean nameless = type.name().startsWith("(");
        out.append(nameless ? "" : type.name());
        if (members.isEmpty()) {
            out.append(nameless ? "()" : "");
            return;
        }
        boolean lines = options.pretty() && !tuple;
        out.append(tuple ? "(" : " {");
        for (int i = 0; i < members.size(); i++) {
            Type.Member member = members.get(i);
            separate(i == 0, lines, depth + 1);
            out.append(tuple ? "" : member.name() + ": ");
            guarded(() -> unguarded(value.member(member), depth + 1));
        }
        newLine(lines, depth);
        out.append(tuple ? ')' : '}');
    }
}
