package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Status.ALL;
import static dev.backstep.arch.recipe.Status.CARRY;
import static dev.backstep.arch.recipe.Status.HALF_CARRY;
import static dev.backstep.arch.recipe.Status.OVERFLOW;
import static dev.backstep.arch.recipe.Status.ZERO;
import static dev.backstep.arch.recipe.Step.NONE;
import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RBX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RDX;

import com.github.icedland.iced.x86.Mnemonic;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Integer addition, logic and multiplication, and the atomic instructions built on them. */
final class ArithmeticRecipes {
    private ArithmeticRecipes() {}

    static boolean describe(Effects e) {
        RecipeBuilder b = e.b;
        switch (e.mnemonic) {
            case Mnemonic.ADD -> e.write(0, sum(e, Op.ADD, e.raw(0), e.raw(1), NONE));
            case Mnemonic.SUB -> e.write(0, sum(e, Op.SUBTRACT, e.raw(0), e.raw(1), NONE));
            case Mnemonic.CMP -> sum(e, Op.SUBTRACT, e.raw(0), e.raw(1), NONE);
            case Mnemonic.NEG -> e.write(0, sum(e, Op.SUBTRACT, b.constant(0), e.raw(0), NONE));
            case Mnemonic.ADC -> e.write(0, sum(e, Op.ADD, e.raw(0), e.raw(1), carryIn(e, Op.ADD, 0)));
            case Mnemonic.SBB -> e.write(0, sum(e, Op.SUBTRACT, e.raw(0), e.raw(1), carryIn(e, Op.SUBTRACT, 0)));
            case Mnemonic.ADCX -> addThroughOneFlag(e, 0);
            case Mnemonic.ADOX -> addThroughOneFlag(e, Flags.OVERFLOW_BIT);
            case Mnemonic.INC -> count(e, Op.ADD_STATUS, 1);
            case Mnemonic.DEC -> count(e, Op.SUBTRACT_STATUS, -1);
            case Mnemonic.AND -> e.write(0, logic(e, Op.AND));
            case Mnemonic.OR -> e.write(0, logic(e, Op.OR));
            case Mnemonic.XOR -> e.write(0, logic(e, Op.XOR));
            case Mnemonic.TEST -> logic(e, Op.AND);
            case Mnemonic.NOT -> e.write(0, b.not(e.raw(0)));
            case Mnemonic.MUL -> multiplyAccumulator(e, false);
            case Mnemonic.IMUL -> {
                if (e.count() == 1) {
                    multiplyAccumulator(e, true);
                } else {
                    multiplySigned(e);
                }
            }
            case Mnemonic.MULX -> {
                Product product = multiply(b, e.word(RDX), e.raw(2), e.size(0), false);
                e.write(1, product.low);
                e.write(0, product.high);
            }
            case Mnemonic.XADD -> {
                e.write(1, e.raw(0));
                e.write(0, sum(e, Op.ADD, e.raw(0), e.raw(1), NONE));
            }
            case Mnemonic.CMPXCHG -> compareExchange(e);
            case Mnemonic.CMPXCHG8B -> compareExchangePair(e, 4);
            case Mnemonic.CMPXCHG16B -> compareExchangePair(e, 8);
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Adds or subtracts at the size of the first operand, and sets the flags. */
    static int sum(Effects e, Op op, int x, int y, int carry) {
        RecipeBuilder b = e.b;
        Flags.setAll(b, b.status(op == Op.ADD ? Op.ADD_STATUS : Op.SUBTRACT_STATUS, e.size(0), x, y, carry), 0);
        int result = op == Op.ADD ? b.add(x, y) : b.subtract(x, y);
        return carry == NONE ? result : b.binary(op, result, carry);
    }

    /** The incoming carry: from its flag if that can be trusted, else from the result's lowest bit. */
    private static int carryIn(Effects e, Op op, int bit) {
        RecipeBuilder b = e.b;
        if (e.trusted) {
            return b.bit(Flags.old(b), bit, 0);
        }
        int without = b.binary(op, e.raw(0), e.raw(1));
        return b.mask(b.xor(e.captured(0), without), 1);
    }

    private static void addThroughOneFlag(Effects e, int bit) {
        RecipeBuilder b = e.b;
        int carry = carryIn(e, Op.ADD, bit);
        Flags.set(b, 1 << bit, b.bit(b.status(Op.ADD_STATUS, e.size(0), e.raw(0), e.raw(1), carry), 0, bit), 0);
        e.write(0, b.add(b.add(e.raw(0), e.raw(1)), carry));
    }

    private static void count(Effects e, Op status, int by) {
        RecipeBuilder b = e.b;
        Flags.set(b, ALL & ~CARRY, b.mask(b.status(status, e.size(0), e.raw(0), b.constant(1), NONE), ~CARRY), 0);
        e.write(0, b.plus(e.raw(0), by));
    }

    private static int logic(Effects e, Op op) {
        // An immediate is cut to size, so that a 32-bit result needs no further cut.
        boolean immediate = X86Operands.isImmediate(e.instruction.getOp1Kind());
        int result = e.b.binary(op, e.raw(0), immediate ? e.b.truncate(e.raw(1), e.size(0)) : e.raw(1));
        Flags.setAll(e.b, Flags.ofResult(e.b, result, e.size(0)), HALF_CARRY);
        return result;
    }

    /** The halves of a product, and a value that is zero if the low half holds all of it. */
    private record Product(int low, int high, int lost) {}

    private static Product multiply(RecipeBuilder b, int x, int y, int size, boolean signed) {
        int left = signed ? b.signExtend(x, size) : b.truncate(x, size);
        int right = signed ? b.signExtend(y, size) : b.truncate(y, size);
        int low = b.binary(Op.MULTIPLY, left, right);
        if (size < 8) {
            int high = b.extract(low, size, size);
            return new Product(low, high, signed ? b.xor(low, b.signExtend(low, size)) : high);
        }
        int high = b.binary(signed ? Op.MULTIPLY_HIGH_SIGNED : Op.MULTIPLY_HIGH_UNSIGNED, left, right);
        return new Product(low, high, signed ? b.add(high, b.shiftRight(low, 63)) : high);
    }

    private static void productFlags(RecipeBuilder b, Product product) {
        Flags.setAll(b, b.select(product.lost, b.constant(CARRY | OVERFLOW), b.constant(0)), ALL & ~(CARRY | OVERFLOW));
    }

    private static void multiplyAccumulator(Effects e, boolean signed) {
        int size = e.size(0);
        Product product = multiply(e.b, e.word(RAX), e.raw(0), size, signed);
        e.writeWord(RAX, Math.max(2, size), product.low);
        if (size > 1) {
            e.writeWord(RDX, size, product.high);
        }
        productFlags(e.b, product);
    }

    private static void multiplySigned(Effects e) {
        Product product = multiply(e.b, e.raw(e.count() - 2), e.raw(e.count() - 1), e.size(0), true);
        e.write(0, product.low);
        productFlags(e.b, product);
    }

    private static void compareExchange(Effects e) {
        RecipeBuilder b = e.b;
        int size = e.size(0);
        int found = e.unsigned(0);
        int differs = b.xor(b.truncate(e.word(RAX), size), found);
        sum(e, Op.SUBTRACT, e.word(RAX), found, NONE);
        keepOrLoad(e, RAX, size, differs, found);
        if (e.isMemory(0)) {
            b.store(size, e.address(), e.raw(1), b.select(differs, b.constant(0), b.constant(0xff)));
        } else {
            // CPUs differ on whether a failed exchange clears the upper half of a register.
            int word = X86Operands.generalWord(e.register(0));
            b.uses(e.raw(1));
            e.setWord(word, b.capture(word, e.slot));
        }
    }

    private static void compareExchangePair(Effects e, int half) {
        RecipeBuilder b = e.b;
        int low = b.load(half, e.address());
        int high = b.load(half, b.plus(e.address(), half));
        int differs = b.truncate(b.or(b.xor(low, e.word(RAX)), b.xor(high, e.word(RDX))), half);
        int mask = b.select(differs, b.constant(0), b.constant(0xff));
        b.store(half, e.address(), e.word(RBX), mask);
        b.store(half, b.plus(e.address(), half), e.word(RCX), mask);
        keepOrLoad(e, RAX, half, differs, low);
        keepOrLoad(e, RDX, half, differs, high);
        Flags.set(b, ZERO, Flags.zeroIf(b, differs), 0);
    }

    private static void keepOrLoad(Effects e, int word, int size, int differs, int found) {
        int replaced = size >= 4 ? found : e.b.insert(e.word(word), 0, size, found);
        e.setWord(word, size == e.slot ? found : e.b.select(differs, replaced, e.word(word)));
    }
}
