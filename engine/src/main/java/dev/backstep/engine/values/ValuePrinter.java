package dev.backstep.engine.values;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.engine.frames.Contents;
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
                String missing = missing(value);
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
        if (!missing(value).isEmpty() && Parts.implicitPointer(value) == null) {
            return "";
        }
        boolean string = type.kind() == Kind.POINTER
                && type.name().isEmpty()
                && STRING_ELEMENTS.contains(Kinds.unqualified(type.target()).name());
        return string ? "" : "(" + value.type().spelling() + ") ";
    }

    /** What to show in place of a scalar of which some bytes are not known; else nothing. */
    static String missing(Value value) {
        if (Parts.implicitPointer(value) != null) {
            return "<synthetic pointer>";
        }
        Contents contents = value.contents();
        if (!contents.optimizedOut().isEmpty()) {
            return value.home() instanceof Value.NotSaved ? "<not saved>" : "<optimized out>";
        }
        return contents.unavailable().isEmpty() ? "" : "<unavailable>";
    }

    /** A value that has no members or elements, and is not a reference. */
    static String scalar(Value value, PrintOptions options) {
        Context context = value.context();
        Type type = value.type().strip();
        if (type.kind() == Kind.FUNCTION) {
            long address = value.address().orElse(0);
            return options.isFormatted()
                    ? Scalars.formatted(Parts.addressOf(value), options.format(), false)
                    : "{" + value.type().spelling() + "} " + Scalars.address(context, address);
        }
        String missing = missing(value);
        if (!missing.isEmpty()) {
            return missing;
        }
        if (type.kind() == Kind.VOID) {
            return type.language() == Language.RUST ? "()" : "void";
        }
        if (type.kind() == Kind.UNKNOWN || type.size() == 0) {
            return type.name().equals("()") ? "()" : "<unknown type>";
        }
        if (type.kind() == Kind.COMPLEX) {
            Type part = type.target();
            return scalar(value.part(part, 0), options) + " + " + scalar(value.part(part, part.size()), options) + "i";
        }
        if (options.isFormatted()) {
            return Scalars.formatted(value, options.format(), false);
        }
        return switch (type.kind()) {
            case POINTER -> pointer(value, options);
            case MEMBER_POINTER -> memberPointer(value);
            default -> Scalars.natural(value);
        };
    }

    private static String pointer(Value value, PrintOptions options) {
        Context context = value.context();
        long address = value.asLong();
        Type target = value.type().strip().target();
        String prefix = Kinds.characterPrefix(target);
        String text = Scalars.address(context, address);
        if (prefix == null || address == 0 || target.strip().language() == Language.RUST) {
            return text;
        }
        int unit = (int) Math.max(1, target.size());
        Strings.Found found = Strings.read(context, address, unit, options.elements());
        return text + " " + Strings.quoted(context, found, unit, prefix, options.elements());
    }

    /** By the Itanium C++ ABI: a data member's offset, or a function's address or odd place in the virtual table. */
    private static String memberPointer(Value value) {
        Context context = value.context();
        Type type = value.type().strip();
        long word = value.part(context.types().named("long"), 0).asLong();
        if (Kinds.of(type.target()) == Kind.FUNCTION) {
            if ((word & 1) != 0) {
                return "&virtual table offset "
                        + (word - 1) / context.architecture().pointerBytes();
            }
            return word == 0 ? "NULL" : "(" + type.spelling() + ") " + Scalars.address(context, context.wrap(word));
        }
        for (Type.Member member : type.owner().strip().members()) {
            if (member.offset() == word) {
                return "&" + type.owner().name() + "::" + member.name();
            }
        }
        return word == -1 ? "NULL" : Long.toString(word);
    }
}
