package dev.backstep.engine.values;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.engine.values.FloatFormat.Real;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Optional;

/** C's operators, with its usual conversions. Results are exact before they are cut or rounded to their type. */
public final class Arithmetic {
    /** More than twice the digits of the widest format, so that rounding a quotient twice does no harm. */
    private static final MathContext QUOTIENT = new MathContext(120);

    private static final String NOT_A_NUMBER = "Argument to arithmetic operation not a number or boolean.";

    private Arithmetic() {}

    /** The result of a test: an int in C, a bool in the languages that have one. */
    public static Value truth(Context context, boolean holds) {
        Language language = context.language();
        boolean hasBool = language == Language.CPP || language == Language.RUST;
        BuiltinTypes types = context.types();
        return Value.of(context, hasBool ? types.named("bool") : types.integer(Integer.BYTES, true), holds ? 1 : 0);
    }

    public static Value plus(Value operand) {
        Value value = number(operand);
        return value.kind() == Kind.FLOAT ? value.copy() : Casts.cast(value, promoted(value));
    }

    public static Value negate(Value operand) {
        Value value = number(operand);
        return value.kind() == Kind.FLOAT
                ? Value.of(value.context(), value.type(), value.asReal().negate())
                : Value.of(value.context(), promoted(value), value.asInteger().negate());
    }

    public static Value complement(Value operand) {
        Value value = Parts.referent(operand);
        if (!Kinds.isInteger(value.type())) {
            throw new ValueException("Argument to complement operation not an integer, boolean.");
        }
        return Value.of(value.context(), promoted(value), value.asInteger().not());
    }

    /** A number converted to the type that it would be added to another in; itself if they have one type. */
    public static Value balanced(Value value, Value other) {
        if (!Kinds.isNumber(other.type())
                || value.type().strip().equals(other.type().strip())) {
            return value;
        }
        boolean real = value.kind() == Kind.FLOAT || other.kind() == Kind.FLOAT;
        return Casts.cast(
                value,
                real ? widerReal(value, other) : common(value.context().types(), promoted(value), promoted(other)));
    }

    private static Type widerReal(Value left, Value right) {
        BuiltinTypes types = left.context().types();
        boolean leftWins = right.kind() != Kind.FLOAT
                || (left.kind() == Kind.FLOAT
                        && types.floatFormat(left.type()).compareTo(types.floatFormat(right.type())) >= 0);
        return (leftWins ? left : right).type().strip();
    }

    private static Value number(Value operand) {
        Value value = Parts.referent(operand);
        if (!Kinds.isNumber(value.type())) {
            throw new ValueException(value.home() instanceof Value.Broken broken ? broken.reason() : NOT_A_NUMBER);
        }
        return value;
    }

    public static Value apply(Operator operator, Value first, Value second) {
        Value left = Parts.referent(first);
        Value right = Parts.referent(second);
        Context context = left.context();
        if (!Kinds.isNumber(left.kind()) || !Kinds.isNumber(right.kind())) {
            return applyToOthers(operator, left, right);
        }
        if (left.kind() == Kind.FLOAT || right.kind() == Kind.FLOAT) {
            return applyToReals(operator, left, right);
        }
        boolean shift = operator == Operator.SHIFT_LEFT || operator == Operator.SHIFT_RIGHT;
        Type type = shift ? promoted(left) : common(context.types(), promoted(left), promoted(right));
        int width = (int) type.size() * 8;
        BigInteger a = left.asInteger();
        BigInteger b = right.asInteger();
        if (!shift && !Kinds.isSigned(type)) {
            a = a.signum() < 0 ? a.and(Words.mask(width)) : a;
            b = b.signum() < 0 ? b.and(Words.mask(width)) : b;
        }
        if (operator.compares()) {
            return truth(context, operator.holds(a.compareTo(b)));
        }
        if (context.isForTypesOnly()) {
            b = b.signum() == 0 && (operator == Operator.DIVIDE || operator == Operator.REMAINDER) ? BigInteger.ONE : b;
        }
        return Value.of(context, type, computeExactly(operator, a, b, width));
    }

    private static BigInteger computeExactly(Operator operator, BigInteger a, BigInteger b, int width) {
        return switch (operator) {
            case MULTIPLY -> a.multiply(b);
            case DIVIDE -> a.divide(divisor(b));
            case REMAINDER -> a.remainder(divisor(b));
            case ADD -> a.add(b);
            case SUBTRACT -> a.subtract(b);
            case SHIFT_LEFT -> a.shiftLeft(shiftCount(b, width));
            case SHIFT_RIGHT -> a.shiftRight(shiftCount(b, width));
            case AND -> a.and(b);
            case XOR -> a.xor(b);
            default -> a.or(b);
        };
    }

    private static BigInteger divisor(BigInteger number) {
        if (number.signum() == 0) {
            throw new ValueException("Division by zero");
        }
        return number;
    }

    /** A count that C leaves undefined shifts every bit out. */
    private static int shiftCount(BigInteger count, int width) {
        return count.signum() < 0 ? width : count.min(BigInteger.valueOf(width)).intValue();
    }

    private static Type promoted(Value value) {
        BuiltinTypes types = value.context().types();
        Type type = value.type().strip();
        boolean narrowField =
                value.home() instanceof Value.InMemory field && field.bitSize() != 0 && field.bitSize() < Integer.SIZE;
        if (type.size() < Integer.BYTES || narrowField) {
            return types.integer(Integer.BYTES, true);
        }
        return types.integer(type.size(), Kinds.isSigned(type));
    }

    private static Type common(BuiltinTypes types, Type a, Type b) {
        if (a.size() != b.size()) {
            return a.size() > b.size() ? a : b;
        }
        return types.integer(a.size(), Kinds.isSigned(a) && Kinds.isSigned(b));
    }

    private static Value applyToReals(Operator operator, Value left, Value right) {
        Context context = left.context();
        Type type = widerReal(left, right);
        if (context.types().floatFormat(type) == FloatFormat.DOUBLE) {
            return applyToDoubles(operator, context, type, toDouble(left), toDouble(right));
        }
        Real a = (left.kind() == Kind.FLOAT ? left : Casts.cast(left, type)).asReal();
        Real b = (right.kind() == Kind.FLOAT ? right : Casts.cast(right, type)).asReal();
        boolean finite = a.finite() && b.finite();
        // Where an infinity, a NaN or the sign of a zero decides the result, the operands' signs are all it takes.
        double x = a.approximate();
        double y = b.approximate();
        if (operator.compares()) {
            if (Double.isNaN(x) || Double.isNaN(y)) {
                return truth(context, operator == Operator.NOT_EQUAL);
            }
            return truth(context, operator.holds(finite ? a.exact().compareTo(b.exact()) : Double.compare(x, y)));
        }
        boolean ordinary = finite && !a.isZero() && !b.isZero();
        boolean summable = finite && !(a.isZero() && b.isZero());
        BigDecimal p = a.exact();
        BigDecimal q = b.exact();
        Real result = switch (operator) {
            case ADD -> summable ? Real.of(p.add(q)) : Real.of(x + y);
            case SUBTRACT -> summable ? Real.of(p.subtract(q)) : Real.of(x - y);
            case MULTIPLY -> ordinary ? Real.of(p.multiply(q)) : Real.of(x * y);
            case DIVIDE -> ordinary ? Real.of(p.divide(q, QUOTIENT)) : Real.of(x / y);
            default -> Real.of(compute(operator, x, y));
        };
        return Value.of(context, type, result);
    }

    /** Java's doubles are C's, and far quicker than exact decimals: a condition may be tested millions of times. */
    private static Value applyToDoubles(Operator operator, Context context, Type type, double a, double b) {
        if (operator.compares()) {
            boolean unordered = Double.isNaN(a) || Double.isNaN(b);
            return truth(
                    context, unordered ? operator == Operator.NOT_EQUAL : operator.holds(a == b ? 0 : a < b ? -1 : 1));
        }
        return Value.of(context, type, Double.doubleToRawLongBits(compute(operator, a, b)));
    }

    private static double compute(Operator operator, double a, double b) {
        return switch (operator) {
            case ADD -> a + b;
            case SUBTRACT -> a - b;
            case MULTIPLY -> a * b;
            case DIVIDE -> a / b;
            default -> throw new ValueException("Integer-only operation on floating point number.");
        };
    }

    private static double toDouble(Value number) {
        if (number.kind() != Kind.FLOAT) {
            return number.asInteger().doubleValue();
        }
        return number.size() == Float.BYTES
                ? Float.intBitsToFloat(number.bits().intValue())
                : Double.longBitsToDouble((number.size() == Double.BYTES
                                ? number
                                : Casts.cast(number, number.context().types().named("double")))
                        .bits()
                        .longValue());
    }

    private static Value applyToOthers(Operator operator, Value first, Value second) {
        Context context = first.context();
        if (operator.compares()) {
            Optional<Integer> order = compareTexts(first, second);
            if (order.isPresent()) {
                return truth(context, operator.holds(order.get()));
            }
            if (first.kind().isAggregate()
                    && Kinds.isSameAggregate(first.type(), second.type())
                    && Views.of(first).isEmpty()
                    && (operator == Operator.EQUAL || operator == Operator.NOT_EQUAL)) {
                return truth(context, operator.holds(Arrays.equals(first.bytes(), second.bytes()) ? 0 : 1));
            }
        }
        Value left = Parts.decay(Views.pointerOf(first).orElse(first));
        Value right = Parts.decay(Views.pointerOf(second).orElse(second));
        boolean leftPoints = left.kind() == Kind.POINTER;
        boolean rightPoints = right.kind() == Kind.POINTER;
        if (!leftPoints) {
            left = number(left);
        }
        if (!rightPoints) {
            right = number(right);
        }
        if (operator.compares()) {
            return truth(context, operator.holds(Long.compareUnsigned(left.asAddress(), right.asAddress())));
        }
        if (leftPoints && rightPoints && operator == Operator.SUBTRACT) {
            if (stride(left) != stride(right)) {
                throw new ValueException("Pointers to types of different sizes cannot be subtracted.");
            }
            Type difference = context.types().named("long");
            long bytes = Value.of(context, difference, left.asLong() - right.asLong())
                    .asLong();
            return Value.of(context, difference, bytes / stride(left));
        }
        Value pointer = leftPoints ? left : right;
        Value count = leftPoints ? right : left;
        if (Kinds.isInteger(count.type())
                && (operator == Operator.ADD || (operator == Operator.SUBTRACT && leftPoints))) {
            long bytes = count.asLong() * stride(pointer);
            return Value.of(context, pointer.type(), pointer.asLong() + (operator == Operator.ADD ? bytes : -bytes));
        }
        throw new ValueException(NOT_A_NUMBER);
    }

    /** Compares by content where one side is a string literal or a library string, which have no telling address. */
    private static Optional<Integer> compareTexts(Value left, Value right) {
        if (!isTextByContent(left) && !isTextByContent(right)) {
            return Optional.empty();
        }
        return Optional.of(Arrays.compareUnsigned(Strings.bytesOf(left), Strings.bytesOf(right)));
    }

    private static boolean isTextByContent(Value value) {
        return value.kind() == Kind.ARRAY
                ? value.address().isEmpty()
                : Views.of(value)
                        .filter(view -> view.shape() == View.Shape.TEXT)
                        .isPresent();
    }

    private static long stride(Value pointer) {
        Type target = pointer.type().strip().target().strip();
        if (target.isIncomplete() && !StandardViews.isUndescribedString(target)) {
            throw new ValueException("Cannot perform pointer math on incomplete type \"" + target.name()
                    + "\", try casting to a known type, or void *.");
        }
        return Math.max(1, Layouts.size(pointer.context(), target));
    }
}
