package dev.backstep.dwarf.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A type of any language. Parts are decoded when first asked for, so any method may throw a {@link
 * dev.backstep.dwarf.DwarfException}. Methods that do not apply to a kind answer with nothing. {@link Types} makes
 * types that no debug information describes.
 */
public interface Type {
    /** What sort of type this is. */
    enum Kind {
        VOID,
        BOOL,
        SIGNED,
        UNSIGNED,
        SIGNED_CHAR,
        UNSIGNED_CHAR,
        /** char8_t, char16_t, char32_t and Rust's char. */
        UNICODE_CHAR,
        FLOAT,
        COMPLEX,
        POINTER,
        REFERENCE,
        RVALUE_REFERENCE,
        MEMBER_POINTER,
        ARRAY,
        STRUCT,
        CLASS,
        UNION,
        ENUM,
        FUNCTION,
        TYPEDEF,
        CONST,
        VOLATILE,
        RESTRICT,
        ATOMIC,
        /** Not described, as the result of an assembly routine, or described in a way that is not understood. */
        UNKNOWN;

        /** True for a typedef or qualifier, which {@link Type#strip} looks through. */
        public boolean isAlias() {
            return this == TYPEDEF || this == CONST || this == VOLATILE || this == RESTRICT || this == ATOMIC;
        }

        public boolean isAggregate() {
            return this == STRUCT || this == CLASS || this == UNION;
        }
    }

    /** How calls pass and return a type. Of those that a class's parts have, the last in this list is the class's. */
    enum Passing {
        BY_VALUE,
        /** The debug information lacks what would decide it. */
        UNKNOWN,
        /** Through a hidden pointer whatever its size, as for a C++ class that is not trivial to copy. */
        BY_REFERENCE
    }

    /** Who may use a member. */
    enum Access {
        PUBLIC,
        PROTECTED,
        PRIVATE
    }

    /**
     * A data member. An anonymous struct or union has an empty name. {@code bitOffset} counts from the start of the
     * object in memory order: from the least significant bit of byte 0 on a little-endian machine, from its most
     * significant on a big-endian one. {@code bitSize} is 0 unless this is a bit field. Artificial members are the
     * compiler's, such as the virtual table pointer.
     */
    record Member(String name, Type type, long bitOffset, int bitSize, Access access, boolean artificial) {
        public long offset() {
            return bitOffset / 8;
        }
    }

    /**
     * A base class. A virtual one has no fixed offset: the word at {@code vtableSlot} bytes (a negative number) from
     * where the derived object's virtual table pointer points holds its offset from that object.
     */
    record Base(Type type, long offset, boolean virtual, long vtableSlot, Access access) {}

    /** A static data member. Its {@code variable} is the definition where there is one, else the declaration. */
    record StaticMember(String name, Variable variable, Access access, int membersBefore) {}

    /** A member function as declared. The parameters of {@code type} begin with {@code this} unless it is static. */
    record Method(String name, Type type, boolean isStatic, boolean virtual, boolean artificial, Access access) {}

    /** A named constant of an enumeration; {@code name} is unqualified. */
    record Enumerator(String name, long value) {}

    /** One case of a Rust enum; the case without a discriminant applies when no other does. */
    record Variant(@Nullable Long discriminant, List<Member> members) {}

    /** The cases of a Rust enum, and the member that chooses among them (none if there is only one). */
    record VariantPart(@Nullable Member discriminant, List<Variant> variants) {}

    Kind kind();

    /** The qualified name without a keyword ({@code std::vector<int>}, {@code node}); empty if there is none. */
    String name();

    /** The size in bytes; 0 where it is unknown. Typedefs and qualifiers have their target's. */
    long size();

    /**
     * What is pointed to, aliased or qualified; an array's element; a function's result; an enumeration's underlying
     * type; a complex number's part. Otherwise void.
     */
    default Type target() {
        return Types.VOID;
    }

    default Language language() {
        return Language.C;
    }

    /**
     * An array's length, or -1 if it has none or it varies. More dimensions are arrays of arrays. A frame gives the
     * type of a variable-length array with its lengths filled in.
     */
    default long count() {
        return -1;
    }

    /** True for an array that is a SIMD vector. */
    default boolean isVector() {
        return false;
    }

    /** True for a struct, class, union or enumeration whose body is nowhere to be found. */
    default boolean isIncomplete() {
        return false;
    }

    /** True for {@code enum class}. */
    default boolean isScopedEnum() {
        return false;
    }

    default Passing passing() {
        return Passing.BY_VALUE;
    }

    default List<Member> members() {
        return List.of();
    }

    default List<Base> bases() {
        return List.of();
    }

    default List<StaticMember> staticMembers() {
        return List.of();
    }

    default List<Method> methods() {
        return List.of();
    }

    /** The template arguments in order, with parameter packs spread out. A constant stands as its type. */
    default List<Type> templateArguments() {
        return List.of();
    }

    default List<Enumerator> enumerators() {
        return List.of();
    }

    default @Nullable VariantPart variantPart() {
        return null;
    }

    /** A function's parameter types. */
    default List<Type> parameters() {
        return List.of();
    }

    default boolean isVariadic() {
        return false;
    }

    /** False for a C function declared without a parameter list. */
    default boolean isPrototyped() {
        return true;
    }

    /** True for a function type whose first parameter is the implicit {@code this}. */
    default boolean hasThis() {
        return false;
    }

    /** The class that a member pointer points into. */
    default Type owner() {
        return Types.VOID;
    }

    /** This type without its outer typedefs and qualifiers. */
    default Type strip() {
        return Types.strip(this);
    }

    /** The type as GDB's {@code whatis} spells it: {@code const char *}, {@code struct node *(*)[3]}. */
    default String spelling() {
        return TypeSpelling.declare(this, "");
    }
}
