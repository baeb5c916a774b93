package dev.backstep.engine.values;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** The text of numbers, characters, enumerations, pointers and functions. */
public final class Scalars {
    private Scalars() {}

    /** An address, with the symbol that it falls in: {@code 0x401136 <main+4>}. */
    public static String address(Context context, long address) {
        return "0x" + Long.toHexString(address) + label(context, address);
    }

    /** The symbol that an address falls in, after a space; or nothing. */
    public static String label(Context context, long address) {
        return context.modules().label(address).map(name -> " <" + name + ">").orElse("");
    }

    /** A value of any scalar type but a pointer, as its type would have it. */
    private static String natural(Value value) {
        Type type = value.type().strip();
        if (type instanceof FlagsType flags) {
            return flags.text(value.asLong());
        }
        return switch (type.kind()) {
            case FLOAT -> value.context().types().floatFormat(type).text(value.bits());
            case ENUM -> enumeration(type, value.asInteger());
            case BOOL -> value.bits().bitLength() > 1 ? value.bits().toString() : Boolean.toString(value.isTrue());
            default -> {
                String prefix = Kinds.characterPrefix(value.type());
                yield prefix == null ? value.asInteger().toString() : character(value, prefix);
            }
        };
    }

    private static String character(Value value, String prefix) {
        return value.asInteger() + " " + Quoting.character(value.bits().intValue(), (int) value.size(), prefix);
    }

    /**
     * A scalar in one of GDB's formats.
     *
     * @param padded whether hexadecimal and binary numbers get all their leading zeros, as {@code x} gives them
     */
    public static String formatted(Value value, char format, boolean padded) {
        Context context = value.context();
        int size = (int) value.size();
        BigInteger bits = value.bits();
        if (value.kind() == Kind.FLOAT) {
            bits = bits.and(Words.mask(context.types().floatFormat(value.type()).bits()));
        }
        return switch (format) {
            case 'x', 'z' -> "0x" + pad(bits.toString(16), padded || format == 'z' ? 2 * size : 0);
            case 't' -> pad(bits.toString(2), padded ? 8 * size : 0);
            case 'o' -> bits.signum() == 0 ? "0" : "0" + bits.toString(8);
            case 'u' -> bits.toString();
            case 'd' -> Words.toBigInteger(value.bytes(), context.order(), true).toString();
            case 'a' -> address(context, context.wrap(value.asLong()));
            case 'c' -> {
                Kind kind = Kinds.isSigned(value.type()) || value.kind() == Kind.FLOAT
                        ? Kind.SIGNED_CHAR
                        : Kind.UNSIGNED_CHAR;
                yield character(Value.of(context, Types.basic(kind, "char", 1), value.asLong()), "");
            }
            case 'f' -> {
                if (value.kind() != Kind.FLOAT && size != Float.BYTES && size != Double.BYTES) {
                    yield value.asInteger().toString();
                }
                Type real = context.types().named(size == Float.BYTES ? "float" : "double");
                yield natural(value.kind() == Kind.FLOAT ? value : value.as(real));
            }
            default -> throw new ValueException("Undefined output format \"" + format + "\".");
        };
    }

    private static String pad(String digits, int width) {
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }

    private static String enumeration(Type type, BigInteger number) {
        long mask = Words.truncate(-1, (int) type.size());
        long left = number.longValue() & mask;
        for (Type.Enumerator enumerator : type.enumerators()) {
            if ((enumerator.value() & mask) == left) {
                return qualifiedName(type, enumerator);
            }
        }
        if (left == 0 || !isFlagEnum(type)) {
            return number.toString();
        }
        List<String> flags = new ArrayList<>();
        for (Type.Enumerator enumerator : type.enumerators()) {
            if (enumerator.value() != 0 && (left & enumerator.value()) == enumerator.value()) {
                flags.add(qualifiedName(type, enumerator));
                left &= ~enumerator.value();
            }
        }
        if (left != 0) {
            flags.add("unknown: 0x" + Long.toHexString(left));
        }
        return "(" + String.join(" | ", flags) + ")";
    }

    /** GDB's rule: every enumerator is zero or one bit. */
    private static boolean isFlagEnum(Type type) {
        return type.enumerators().stream().allMatch(each -> each.value() >= 0 && Long.bitCount(each.value()) <= 1);
    }

    static String qualifiedName(Type enumeration, Type.Enumerator enumerator) {
        String name = enumeration.name();
        if (enumeration.isScopedEnum() || enumeration.language() == Language.RUST) {
            return name + "::" + enumerator.name();
        }
        int scope = name.lastIndexOf("::");
        return (scope < 0 ? "" : name.substring(0, scope + 2)) + enumerator.name();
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
    static String text(Value value, PrintOptions options) {
        Context context = value.context();
        Type type = value.type().strip();
        if (type.kind() == Kind.FUNCTION) {
            long address = value.address().orElse(0);
            return options.isFormatted()
                    ? formatted(Parts.addressOf(value), options.format(), false)
                    : "{" + value.type().spelling() + "} " + address(context, address);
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
            return text(value.complexPart(0), options) + " + " + text(value.complexPart(1), options) + "i";
        }
        if (options.isFormatted()) {
            return formatted(value, options.format(), false);
        }
        return switch (type.kind()) {
            case POINTER -> pointer(value, options);
            case MEMBER_POINTER -> memberPointer(value);
            default -> natural(value);
        };
    }

    private static String pointer(Value value, PrintOptions options) {
        Context context = value.context();
        long address = value.asLong();
        Type target = value.type().strip().target();
        String prefix = Kinds.characterPrefix(target);
        String text = address(context, address);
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
            return word == 0 ? "NULL" : "(" + type.spelling() + ") " + address(context, context.wrap(word));
        }
        for (Type.Member member : type.owner().strip().members()) {
            if (member.offset() == word) {
                return "&" + type.owner().name() + "::" + member.name();
            }
        }
        return word == Kinds.NO_MEMBER ? "NULL" : Long.toString(word);
    }
}
