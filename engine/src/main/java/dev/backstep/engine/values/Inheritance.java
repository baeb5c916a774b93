package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.Type;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds the way between C++ classes and their bases. */
public final class Inheritance {
    /** How many classes one search of a hierarchy may visit. */
    private static final int MAX_VISITS = 2_000;

    private Inheritance() {}

    /** Whether a class, or one of its bases, has a member of this name. */
    public static boolean hasMember(Type type, String name) {
        return declares(type, name, new int[1]);
    }

    private static boolean declares(Type outer, String name, int[] visits) {
        Type type = visit(outer, visits);
        for (Type.Member member : type.members()) {
            if (member.name().equals(name) || (member.name().isEmpty() && declares(member.type(), name, visits))) {
                return true;
            }
        }
        return type.staticMembers().stream().anyMatch(member -> member.name().equals(name))
                || type.methods().stream().anyMatch(method -> method.name().equals(name))
                || type.bases().stream().anyMatch(base -> declares(base.type(), name, visits));
    }

    /** The class itself or the first of its bases that has this name, which may leave out scopes. */
    public static Optional<Type> named(Type type, String name) {
        return named(type, name, new int[1]);
    }

    private static Optional<Type> named(Type outer, String name, int[] visits) {
        Type type = visit(outer, visits);
        if (Names.selects(name, type.name())) {
            return Optional.of(type);
        }
        return type.bases().stream()
                .flatMap(base -> named(base.type(), name, visits).stream())
                .findFirst();
    }

    static Value base(Value object, Type.Base base) {
        if (!base.virtual()) {
            return object.part(base.type(), base.offset());
        }
        Context context = object.context();
        long table = object.part(context.types().voidPointer(), 0).asLong();
        long offset = Value.at(context, context.types().named("long"), table + base.vtableSlot())
                .asLong();
        if (offset >= 0 && offset + base.type().size() <= object.size()) {
            return object.part(base.type(), offset);
        }
        return Value.at(context, base.type(), Parts.addressOf(object).asLong() + offset);
    }

    /** The part of an object that is of class {@code wanted}, or null if that is none of its bases. */
    static @Nullable Value upcast(Value object, Type wanted) {
        return upcast(object, wanted, new int[1]);
    }

    private static @Nullable Value upcast(Value object, Type wanted, int[] visits) {
        Type type = visit(object.type(), visits);
        if (Kinds.isSameAggregate(type, wanted)) {
            return object;
        }
        for (Type.Base base : type.bases()) {
            if (derivesFrom(base.type(), wanted, visits)) {
                return upcast(base(object, base), wanted, visits);
            }
        }
        return null;
    }

    /** Like {@link #upcast}, for a class that must be one of the bases. */
    public static Value asBase(Value object, Type wanted) {
        Value base = upcast(object, wanted);
        if (base == null) {
            throw new ValueException(
                    wanted.spelling() + " is not a base of " + object.type().spelling() + ".");
        }
        return base;
    }

    /** Whether a class is {@code ancestor}, or has it among its bases. */
    public static boolean derivesFrom(Type type, Type ancestor) {
        return derivesFrom(type, ancestor, new int[1]);
    }

    private static boolean derivesFrom(Type type, Type ancestor, int[] visits) {
        return Kinds.isSameAggregate(type, ancestor)
                || visit(type, visits).bases().stream().anyMatch(base -> derivesFrom(base.type(), ancestor, visits));
    }

    /** The whole object of which this is a base, if it has a virtual table that tells. */
    static Optional<Value> mostDerived(Value object) {
        Context context = object.context();
        if (object.address().isEmpty() || !hasVirtualTable(object.type(), new int[1])) {
            return Optional.empty();
        }
        long table = object.part(context.types().voidPointer(), 0).asLong();
        Optional<Type> actual = context.modules().classOfVtable(table);
        if (actual.isEmpty() || actual.get().isIncomplete()) {
            return Optional.empty();
        }
        Type word = context.types().named("long");
        long toTop = Value.at(context, word, table - 2 * word.size()).asLong();
        return Optional.of(Value.at(context, actual.get(), object.address().getAsLong() + toTop));
    }

    private static boolean hasVirtualTable(Type outer, int[] visits) {
        Type type = visit(outer, visits);
        return type.isIncomplete()
                || type.members().stream().anyMatch(member -> member.name().startsWith("_vptr"))
                || type.bases().stream().anyMatch(base -> base.virtual() || hasVirtualTable(base.type(), visits));
    }

    /** Counts one more class of a search, and strips it. */
    static Type visit(Type type, int[] visits) {
        if (++visits[0] > MAX_VISITS) {
            throw new ValueException("Class " + type.name() + " has too many bases, or is its own.");
        }
        return type.strip();
    }
}
