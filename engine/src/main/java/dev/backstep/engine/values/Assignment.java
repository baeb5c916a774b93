package dev.backstep.engine.values;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Type.Kind;
import java.math.BigInteger;
import java.util.Arrays;

/** Changes the data of a live program. A target that replays history refuses, and says why. */
public final class Assignment {
    private Assignment() {}

    /** Stores {@code source}, converted, in {@code destination}, and gives what is there afterwards. */
    public static Value assign(Value destination, Value source) {
        Value place = Parts.referent(destination);
        Context context = place.context();
        if (context.isForTypesOnly()) {
            return place;
        }
        byte[] bytes = converted(Parts.referent(source), place);
        try {
            if (place.home() instanceof Value.InMemory memory) {
                byte[] stored = memory.bitSize() == 0 ? bytes : merged(place, memory, bytes);
                context.target().write(context.process(), memory.address(), stored);
                return new Value(context, place.type(), memory, null);
            }
            if (place.home() instanceof Value.InRegister held) {
                RegisterValues.write(context, held, bytes);
                return Value.of(context, place.type(), bytes);
            }
        } catch (UnsupportedOperationException e) {
            throw new ValueException(String.valueOf(e.getMessage()));
        }
        throw new ValueException(
                place.home() instanceof Value.Described
                        ? "The compiler keeps this value in no one place, so it cannot be changed."
                        : "Left operand of assignment is not an lvalue.");
    }

    private static byte[] converted(Value source, Value place) {
        if (place.kind() == Kind.ARRAY) {
            if (source.kind() != Kind.ARRAY || source.size() > place.size()) {
                throw new ValueException(source.kind() == Kind.ARRAY ? "Too many array elements" : "Invalid cast.");
            }
            if (source.type().strip().target().size()
                    != place.type().strip().target().size()) {
                throw new ValueException("The elements of the two arrays differ in size.");
            }
            return Arrays.copyOf(source.bytes(), place.contents().bytes().length);
        }
        if (place.kind().isAggregate() != source.kind().isAggregate()
                || (place.kind().isAggregate() && !Inheritance.derivesFrom(source.type(), place.type()))
                || place.kind() == Kind.FUNCTION) {
            throw new ValueException("Invalid cast.");
        }
        return Casts.cast(source, place.type()).bytes();
    }

    private static byte[] merged(Value place, Value.InMemory field, byte[] bytes) {
        Context context = place.context();
        int span = (int) place.memory().orElseThrow().length();
        int shift = context.isBigEndian() ? span * 8 - field.bitOffset() - field.bitSize() : field.bitOffset();
        BigInteger mask = Words.mask(field.bitSize()).shiftLeft(shift);
        BigInteger old = Words.toBigInteger(context.read(field.address(), span).bytes(), context.order(), false);
        BigInteger fresh = Words.toBigInteger(bytes, context.order(), false)
                .shiftLeft(shift)
                .and(mask);
        return Words.toBytes(old.andNot(mask).or(fresh), span, context.order());
    }
}
