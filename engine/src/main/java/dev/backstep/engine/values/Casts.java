package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import java.nio.ByteBuffer;

/** Conversions between types. */
public final class Casts {
    private Casts() {}

    /** A C-style cast. */
    public static Value cast(Value operand, Type type) {
        Context context = operand.context();
        Kind kind = Kinds.of(type);
        if (Kinds.isReference(type)) {
            Value pointer = cast(
                    Parts.addressOf(operand),
                    context.types().pointerTo(type.strip().target()));
            return pointer.as(type);
        }
        Value value = Parts.referent(operand);
        if (kind == Kind.VOID) {
            return Value.nothing(context);
        }
        if (Kinds.isCompound(type) || kind == Kind.FUNCTION) {
            return toCompound(value, type);
        }
        if (kind == Kind.COMPLEX && (value.kind() == Kind.COMPLEX || Kinds.isNumber(value.kind()))) {
            return toComplex(value, type);
        }
        if (value.kind() == Kind.COMPLEX && kind != Kind.BOOL) {
            return cast(value.complexPart(0), type);
        }
        if (kind == Kind.COMPLEX) {
            return reinterpret(value, type);
        }
        value = Parts.decay(value);
        if (value.kind().isAggregate()) {
            return reinterpret(value, type);
        }
        if (kind == Kind.BOOL) {
            return Value.of(context, type, value.isTrue() ? 1 : 0);
        }
        if (kind == Kind.FLOAT && Kinds.isNumber(value.type())) {
            return Value.of(context, type, value.asReal());
        }
        if (kind == Kind.POINTER && value.kind() == Kind.POINTER) {
            return Value.of(context, type, adjusted(value, type.strip().target()));
        }
        if (Kinds.isDataMemberPointer(type) && value.kind() != Kind.MEMBER_POINTER && !value.isTrue()) {
            return Value.of(context, type, Kinds.NO_MEMBER);
        }
        if (Kinds.isInteger(type) || kind == Kind.POINTER || kind == Kind.MEMBER_POINTER) {
            return Value.of(context, type, value.asInteger());
        }
        throw new ValueException("Invalid cast.");
    }

    /** C++'s {@code reinterpret_cast}: a pointer keeps its address. */
    public static Value reinterpretCast(Value operand, Type type) {
        if (Kinds.isReference(type)) {
            return Parts.addressOf(operand).as(type);
        }
        return Kinds.of(type) == Kind.POINTER
                ? Value.of(operand.context(), type, operand.asAddress())
                : cast(operand, type);
    }

    /** C++'s {@code dynamic_cast}. */
    public static Value dynamicCast(Value operand, Type type) {
        boolean reference = Kinds.isReference(type);
        Value pointer = reference ? Parts.addressOf(operand) : Parts.decay(operand);
        if (pointer.kind() != Kind.POINTER || (!reference && Kinds.of(type) != Kind.POINTER)) {
            throw new ValueException("Argument to dynamic_cast must be a pointer or reference type");
        }
        Value found = null;
        if (pointer.isTrue()) {
            Value object = Parts.dereference(pointer);
            Type wanted = type.strip().target();
            Value whole = Inheritance.derivesFrom(object.type(), wanted)
                            || operand.context().isForTypesOnly()
                    ? object
                    : Inheritance.mostDerived(object)
                            .orElseThrow(() -> new ValueException(
                                    "Couldn't determine value's most derived type for dynamic_cast"));
            found = Kinds.of(wanted) == Kind.VOID ? whole : Inheritance.upcast(whole, wanted);
        }
        if (found == null && reference && !operand.context().isForTypesOnly()) {
            throw new ValueException("dynamic_cast failed");
        }
        return Value.of(
                operand.context(), type, found == null ? 0 : found.address().orElse(0));
    }

    /** Where a pointer points once it is one to {@code wanted}, which may be a base or a derived class. */
    private static long adjusted(Value pointer, Type wanted) {
        long address = pointer.asLong();
        Type actual = pointer.type().strip().target();
        if (address == 0 || !Kinds.of(wanted).isAggregate() || !Kinds.of(actual).isAggregate()) {
            return address;
        }
        Value object = Value.at(pointer.context(), actual, address);
        Value base = Inheritance.upcast(object, wanted);
        if (base != null) {
            return base.address().orElse(address);
        }
        if (!Inheritance.derivesFrom(wanted, actual)) {
            return address;
        }
        Value derived = Inheritance.mostDerived(object)
                .map(whole -> Inheritance.upcast(whole, wanted))
                .orElse(null);
        if (derived != null) {
            return derived.address().orElse(address);
        }
        Value inner = Inheritance.upcast(object.as(wanted), actual);
        return inner == null ? address : address - (inner.address().orElse(address) - address);
    }

    private static Value toComplex(Value number, Type type) {
        Type part = type.strip().target();
        boolean complex = number.kind() == Kind.COMPLEX;
        ByteBuffer bytes = ByteBuffer.wrap(Value.of(number.context(), type, 0).bytes());
        bytes.put(cast(complex ? number.complexPart(0) : number, part).bytes());
        if (complex) {
            bytes.put(cast(number.complexPart(1), part).bytes());
        }
        return Value.of(number.context(), type, bytes.array());
    }

    private static Value toCompound(Value value, Type type) {
        Type bare = type.strip();
        if (bare.kind() == Kind.ARRAY && bare.count() < 0 && bare.target().size() > 0) {
            return value.part(
                    Types.arrayOf(bare.target(), value.size() / bare.target().size()), 0);
        }
        Value base = bare.kind().isAggregate() && value.kind().isAggregate() ? Inheritance.upcast(value, type) : null;
        return base != null ? base.as(type) : reinterpret(value, type);
    }

    private static Value reinterpret(Value value, Type type) {
        if (value.size() == type.size()) {
            return value.as(type);
        }
        long address = value.address().orElseThrow(() -> new ValueException("Invalid cast."));
        return Value.at(value.context(), type, address);
    }
}
