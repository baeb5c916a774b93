package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A type that an entry describes, other than an array, a class or an enumeration. */
class DwarfType implements Type {
    private static final Map<Integer, Kind> KINDS = Map.ofEntries(
            Map.entry(Tag.POINTER_TYPE, Kind.POINTER),
            Map.entry(Tag.REFERENCE_TYPE, Kind.REFERENCE),
            Map.entry(Tag.RVALUE_REFERENCE_TYPE, Kind.RVALUE_REFERENCE),
            Map.entry(Tag.PTR_TO_MEMBER_TYPE, Kind.MEMBER_POINTER),
            Map.entry(Tag.ARRAY_TYPE, Kind.ARRAY),
            Map.entry(Tag.STRUCTURE_TYPE, Kind.STRUCT),
            Map.entry(Tag.CLASS_TYPE, Kind.CLASS),
            Map.entry(Tag.UNION_TYPE, Kind.UNION),
            Map.entry(Tag.ENUMERATION_TYPE, Kind.ENUM),
            Map.entry(Tag.SUBROUTINE_TYPE, Kind.FUNCTION),
            Map.entry(Tag.SUBPROGRAM, Kind.FUNCTION),
            Map.entry(Tag.INLINED_SUBROUTINE, Kind.FUNCTION),
            Map.entry(Tag.TYPEDEF, Kind.TYPEDEF),
            Map.entry(Tag.CONST_TYPE, Kind.CONST),
            Map.entry(Tag.VOLATILE_TYPE, Kind.VOLATILE),
            Map.entry(Tag.RESTRICT_TYPE, Kind.RESTRICT),
            Map.entry(Tag.ATOMIC_TYPE, Kind.ATOMIC));

    /** By DW_ATE code. */
    private static final Map<Long, Kind> ENCODINGS = Map.of(
            1L, Kind.UNSIGNED,
            2L, Kind.BOOL,
            3L, Kind.COMPLEX,
            4L, Kind.FLOAT,
            5L, Kind.SIGNED,
            6L, Kind.SIGNED_CHAR,
            7L, Kind.UNSIGNED,
            8L, Kind.UNSIGNED_CHAR,
            0x10L, Kind.UNICODE_CHAR);

    private static final String NULLPTR = "decltype(nullptr)";

    final Die die;
    private final Kind kind;
    private @Nullable String name;
    private @Nullable Type target;
    private long size = -1;

    DwarfType(Die die) {
        this.die = die;
        this.kind = switch (die.tag()) {
            case Tag.BASE_TYPE -> ENCODINGS.getOrDefault(die.number(At.ENCODING, 0), Kind.UNKNOWN);
            case Tag.UNSPECIFIED_TYPE -> die.name().equals(NULLPTR) ? Kind.POINTER : Kind.UNKNOWN;
            default -> KINDS.getOrDefault(die.tag(), Kind.UNKNOWN);
        };
    }

    static Type create(Die die) {
        if (die.tag() == Tag.ARRAY_TYPE) {
            return new ArrayType(die, 0);
        }
        return die.isAggregate() || die.tag() == Tag.ENUMERATION_TYPE ? new TaggedType(die) : new DwarfType(die);
    }

    /** The entry in a type unit for which this one stands in, or else this one. */
    static Die behindSignature(Die die) {
        Attribute signature = die.own(At.SIGNATURE);
        return signature == null ? die : signature.reference();
    }

    /** The type that an entry's DW_AT_type gives, or void. */
    static Type of(Die user) {
        Die type = user.reference(At.TYPE);
        return type == null ? Types.VOID : user.unit().info().type(type);
    }

    @Override
    public Kind kind() {
        return kind;
    }

    @Override
    public String name() {
        if (name == null) {
            // Only Rust means the names that it gives to pointers.
            boolean pointer = die.tag() == Tag.POINTER_TYPE && language() != Language.RUST;
            String stated = kind == Kind.FUNCTION || pointer ? "" : QualifiedNames.of(die);
            name = stated.isEmpty() && kind == Kind.UNKNOWN ? Types.UNKNOWN.name() : stated;
        }
        return name;
    }

    @Override
    public long size() {
        if (size < 0) {
            size = Math.max(0, die.unit().info().nested(this::measure));
        }
        return size;
    }

    long measure() {
        Attribute stated = die.own(At.BYTE_SIZE);
        if (stated != null && stated.isConstant()) {
            return stated.value();
        }
        long word = die.unit().addressSize();
        return switch (kind) {
            case POINTER, REFERENCE, RVALUE_REFERENCE -> word;
            case MEMBER_POINTER -> target().strip().kind() == Kind.FUNCTION ? 2 * word : word;
            case FUNCTION -> 1;
            default -> kind.isAlias() || (kind == Kind.ENUM && die.has(At.TYPE)) ? target().size() : 0;
        };
    }

    @Override
    public Type target() {
        if (target == null) {
            if (kind == Kind.COMPLEX) {
                String part = name().replace("complex", "").strip();
                target = Types.basic(
                        Kind.FLOAT,
                        part.isEmpty() ? (size() == 8 ? "float" : size() == 16 ? "double" : "long double") : part,
                        size() / 2);
            } else {
                target = kind == Kind.FUNCTION && language() == Language.ASSEMBLY ? Types.UNKNOWN : of(die);
            }
        }
        return target;
    }

    @Override
    public Language language() {
        return die.unit().language();
    }

    @Override
    public List<Type> parameters() {
        return parameterEntries(described()).stream().map(DwarfType::of).toList();
    }

    /** The parameters directly under an entry, with those of parameter packs. */
    static List<Die> parameterEntries(Die function) {
        List<Die> found = new ArrayList<>();
        for (Die child : function.children()) {
            if (child.tag() == Tag.FORMAL_PARAMETER) {
                found.add(child);
            } else if (child.tag() == Tag.GNU_FORMAL_PARAMETER_PACK) {
                found.addAll(child.children(Tag.FORMAL_PARAMETER));
            }
        }
        return found;
    }

    /** A concrete copy of a function may reorder its parameters or leave some out; the abstract entry does not. */
    private Die described() {
        Attribute origin = die.own(At.ABSTRACT_ORIGIN);
        return origin == null ? die : origin.reference();
    }

    @Override
    public boolean isVariadic() {
        return isPrototyped()
                && !described().children(Tag.UNSPECIFIED_PARAMETERS).isEmpty();
    }

    @Override
    public boolean isPrototyped() {
        return language() == Language.CPP || language() == Language.RUST || die.flag(At.PROTOTYPED);
    }

    @Override
    public boolean hasThis() {
        List<Die> parameters = parameterEntries(described());
        return !parameters.isEmpty() && parameters.get(0).flag(At.ARTIFICIAL);
    }

    @Override
    public Type owner() {
        Die owner = kind == Kind.MEMBER_POINTER ? die.reference(At.CONTAINING_TYPE) : null;
        return owner == null ? Types.VOID : die.unit().info().type(owner);
    }

    @Override
    public String toString() {
        try {
            return spelling();
        } catch (DwarfException e) {
            return "<" + e.getMessage() + ">";
        }
    }
}
