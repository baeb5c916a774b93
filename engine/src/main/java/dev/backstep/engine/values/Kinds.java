package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Questions about types. Each looks through typedefs and qualifiers. */
public final class Kinds {
    private static final Set<Kind> INTEGERS = EnumSet.of(
            Kind.BOOL, Kind.SIGNED, Kind.UNSIGNED, Kind.SIGNED_CHAR, Kind.UNSIGNED_CHAR, Kind.UNICODE_CHAR, Kind.ENUM);
    private static final Map<String, String> WIDE_PREFIXES = Map.of("wchar_t", "L", "char16_t", "u", "char32_t", "U");

    /** A pointer to a data member is an offset, and this when it is null. */
    static final long NO_MEMBER = -1;

    private Kinds() {}

    public static Kind of(Type type) {
        return type.strip().kind();
    }

    public static boolean isInteger(Type type) {
        return INTEGERS.contains(of(type));
    }

    static boolean isInteger(Kind kind) {
        return INTEGERS.contains(kind);
    }

    public static boolean isNumber(Type type) {
        return isNumber(of(type));
    }

    static boolean isNumber(Kind kind) {
        return kind == Kind.FLOAT || isInteger(kind);
    }

    public static boolean isReference(Type type) {
        return isReference(of(type));
    }

    static boolean isReference(Kind kind) {
        return kind == Kind.REFERENCE || kind == Kind.RVALUE_REFERENCE;
    }

    static boolean isDataMemberPointer(Type type) {
        return of(type) == Kind.MEMBER_POINTER && of(type.strip().target()) != Kind.FUNCTION;
    }

    /** True for a struct, class, union or array. */
    public static boolean isCompound(Type type) {
        Kind kind = of(type);
        return kind.isAggregate() || kind == Kind.ARRAY;
    }

    public static boolean isSigned(Type type) {
        Type bare = type.strip();
        if (bare.kind() != Kind.ENUM) {
            return bare.kind() == Kind.SIGNED || bare.kind() == Kind.SIGNED_CHAR;
        }
        Kind underlying = of(bare.target());
        return underlying == Kind.VOID
                ? bare.enumerators().stream().anyMatch(enumerator -> enumerator.value() < 0)
                : underlying == Kind.SIGNED || underlying == Kind.SIGNED_CHAR;
    }

    /** What comes before the quote of a literal of this character type; null if it is not one. */
    static @Nullable String characterPrefix(Type type) {
        Type bare = type.strip();
        if (!isInteger(bare) || bare.kind() == Kind.BOOL || bare.kind() == Kind.ENUM || bare.size() > Integer.BYTES) {
            return null;
        }
        if (bare.language() == Language.RUST) {
            return bare.kind() == Kind.UNICODE_CHAR ? "" : null;
        }
        Type named = type;
        for (int depth = 0; depth < Types.MAX_DEPTH; depth++, named = named.target()) {
            String prefix = WIDE_PREFIXES.get(named.name());
            if (prefix != null) {
                return prefix;
            }
            if (!named.kind().isAlias()) {
                break;
            }
        }
        Kind kind = bare.kind();
        return bare.size() == 1 && kind != Kind.SIGNED && kind != Kind.UNSIGNED ? "" : null;
    }

    /** The type without its outer qualifiers, but with its typedefs. */
    static Type unqualified(Type type) {
        Type bare = type;
        for (int depth = 0; depth < Types.MAX_DEPTH && bare.kind().isAlias() && bare.kind() != Kind.TYPEDEF; depth++) {
            bare = bare.target();
        }
        return bare;
    }

    /** Whether two struct, class or union types are one, though perhaps described by different units. */
    static boolean isSameAggregate(Type first, Type second) {
        Type a = first.strip();
        Type b = second.strip();
        return a.equals(b)
                || (a.kind().isAggregate()
                        && b.kind().isAggregate()
                        && !a.name().isEmpty()
                        && a.name().equals(b.name()));
    }
}
