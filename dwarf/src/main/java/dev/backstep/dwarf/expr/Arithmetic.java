package dev.backstep.dwarf.expr;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.expr.Operand.Sort;

/** The arithmetic, logic and comparisons of the expression stack. Generic values divide and compare as signed. */
final class Arithmetic {
    private Arithmetic() {}

    static Operand unary(int op, Operand value) {
        if (value.missing() != null) {
            return value;
        }
        if (value.sort() == Sort.FLOAT && op != Op.NOT) {
            return value.withReal(op == Op.ABS ? Math.abs(value.real()) : -value.real());
        }
        boolean keep = op == Op.ABS && (value.sort() == Sort.UNSIGNED || value.signed() >= 0);
        return keep ? value : value.with(op == Op.NOT ? ~value.bits() : -value.bits());
    }

    static Operand binary(int op, Operand left, Operand right) {
        if (left.missing() != null || right.missing() != null) {
            return left.missing() != null ? left : right;
        }
        return left.sort() == Sort.FLOAT
                ? left.withReal(real(op, left.real(), right.real()))
                : left.with(integer(op, left, right));
    }

    static Operand compare(int op, Operand left, Operand right, int addressSize) {
        if (left.missing() != null || right.missing() != null) {
            return left.missing() != null ? left : right;
        }
        double order;
        if (left.sort() == Sort.FLOAT) {
            order = left.real() == right.real() ? 0 : left.real() - right.real();
        } else if (left.sort() == Sort.UNSIGNED) {
            order = Long.compareUnsigned(left.signed(), right.signed());
        } else {
            order = Long.compare(left.signed(), right.signed());
        }
        boolean holds = switch (op) {
            case Op.EQ -> order == 0;
            case Op.GE -> order >= 0;
            case Op.GT -> order > 0;
            case Op.LE -> order <= 0;
            case Op.LT -> order < 0;
            default -> order != 0;
        };
        return Operand.generic(holds ? 1 : 0, addressSize);
    }

    private static double real(int op, double left, double right) {
        return switch (op) {
            case Op.PLUS -> left + right;
            case Op.MINUS -> left - right;
            case Op.MUL -> left * right;
            case Op.DIV -> left / right;
            default -> throw new DwarfException("a DWARF expression uses a floating-point value as an integer");
        };
    }

    private static long integer(int op, Operand left, Operand right) {
        long a = left.bits();
        long b = right.bits();
        if ((op == Op.DIV || op == Op.MOD) && b == 0) {
            throw new DwarfException("a DWARF expression divides by zero");
        }
        boolean allOut = Long.compareUnsigned(b, Long.SIZE) >= 0;
        return switch (op) {
            case Op.AND -> a & b;
            case Op.OR -> a | b;
            case Op.XOR -> a ^ b;
            case Op.PLUS -> a + b;
            case Op.MINUS -> a - b;
            case Op.MUL -> a * b;
            case Op.DIV -> left.sort() == Sort.UNSIGNED ? Long.divideUnsigned(a, b) : left.signed() / right.signed();
            case Op.MOD -> left.sort() == Sort.SIGNED ? left.signed() % right.signed() : Long.remainderUnsigned(a, b);
            case Op.SHL -> allOut ? 0 : a << b;
            case Op.SHR -> allOut ? 0 : a >>> b;
            default -> Words.signExtend(a, left.size()) >> (allOut ? Long.SIZE - 1 : b);
        };
    }
}
