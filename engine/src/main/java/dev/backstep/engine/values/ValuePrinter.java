package dev.backstep.engine.values;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.engine.target.UnmappedException;
import java.util.Set;

/** Shows values as GDB does. Control characters in the program's strings become C escapes. */
public final class ValuePrinter {
    private static final Set<String> STRING_ELEMENTS = Set.of("char", "wchar_t", "char16_t", "char32_t");

    private final Context context;
    private final PrintOptions options;

    /** Pointers are followed in {@code context}, also those in a snapshot from another time. */
    public ValuePrinter(Context context, PrintOptions options) {
        this.context = context;
        this.options = options;
    }

    /** As {@code print} does, with the type before a pointer. */
    public String print(Value value) {
        return guarded(value, true, false);
    }

    /** As a member or a local variable is shown. */
    public String printNested(Value value) {
        return guarded(value, false, false);
    }

    /** As an argument of a frame is shown: structs and arrays are left out. */
    public String printBrief(Value value) {
        return guarded(value, false, true);
    }

    private String guarded(Value original, boolean typed, boolean brief) {
        try {
            Value value = original.in(context);
            if (brief && Kinds.isCompound(value.type())) {
                return briefly(value);
            }
            if (brief
                    && Kinds.isReference(value.type())
                    && Kinds.isCompound(value.type().strip().target())) {
                String missing = Scalars.missing(value);
                return missing.isEmpty() ? briefly(Parts.referent(value)) : missing;
            }
            if (value.size() <= Value.MAX_BYTES) {
                value = value.snapshot();
            }
            CompoundPrinter printer = new CompoundPrinter(options);
            printer.value(value, 0);
            return (typed ? typePrefix(value) : "") + printer.text();
        } catch (ValueException | UnmappedException | DwarfException e) {
            return "<error reading variable: " + e.getMessage() + ">";
        }
    }

    /** A library string is short enough to show; other compounds are not. */
    private String briefly(Value value) {
        boolean text = !options.raw()
                && value.kind().isAggregate()
                && isString(value.type().strip().name())
                && Views.of(value).isPresent();
        return text ? printNested(value) : "...";
    }

    private static boolean isString(String name) {
        return name.startsWith("std::__cxx11::basic_string<")
                || name.startsWith("std::basic_string_view<")
                || name.equals("&str")
                || name.equals("alloc::string::String");
    }

    private String typePrefix(Value value) {
        Type type = Kinds.unqualified(value.type());
        boolean pointer = value.kind() == Kind.POINTER;
        if ((!pointer && !Kinds.isReference(type)) || (pointer && options.isFormatted())) {
            return "";
        }
        if (!Scalars.missing(value).isEmpty() && Parts.implicitPointer(value) == null) {
            return "";
        }
        boolean string = type.kind() == Kind.POINTER
                && type.name().isEmpty()
                && STRING_ELEMENTS.contains(Kinds.unqualified(type.target()).name());
        return string ? "" : "(" + value.type().spelling() + ") ";
    }
}
