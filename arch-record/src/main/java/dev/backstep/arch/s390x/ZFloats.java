package dev.backstep.arch.s390x;

import static dev.backstep.arch.s390x.ZInstruction.floatWord;

import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Binary floating point, and the moves of its registers. A short number lies in a register's upper half. */
final class ZFloats {
    private ZFloats() {}

    static boolean describe(ZInstruction i) {
        RecipeBuilder b = i.b;
        int word = floatWord(i.digit(2));
        switch (i.opcode) {
            case 0x28 -> b.set(word, b.read(floatWord(i.digit(3))));
            case 0x38 -> b.set(word, b.insert(b.read(word), 4, 4, b.extract(b.read(floatWord(i.digit(3))), 4, 4)));
            case 0x68, 0xed65 -> b.set(word, b.load(8, address(i)));
            case 0x78, 0xed64 -> b.set(word, b.insert(b.read(word), 4, 4, b.load(4, address(i))));
            case 0xed24 -> b.set(word, b.insert(b.constant(0), 4, 4, b.load(4, address(i))));
            case 0x60, 0xed67 -> b.store(8, address(i), b.read(word));
            case 0x70, 0xed66 -> b.store(4, address(i), b.extract(b.read(word), 4, 4));
            case 0xb29c -> b.store(4, i.address(), b.read(S390x.FPC));
            case 0xb29d, 0xb2bd -> {
                i.useMemory(i.address(), 4);
                b.setCaptured(S390x.FPC, 4);
            }
            case 0xb299, 0xb2b8, 0xb2b9, 0xb384, 0xb385 -> b.setCaptured(S390x.FPC, 4);
            case 0xb3c1 -> b.set(floatWord(i.digit(6)), i.r(i.digit(7)));
            case 0xb3cd -> i.setR(i.digit(6), 8, b.read(floatWord(i.digit(7))));
            case 0xb38c -> i.setR(i.digit(6), 4, b.read(S390x.FPC));
            case 0xed10, 0xed11, 0xed12 -> {}
            default -> {
                return arithmetic(i);
            }
        }
        return true;
    }

    private static int address(ZInstruction i) {
        boolean far = i.opcode >= 0xed64 && i.opcode <= 0xed67;
        return i.b.plus(i.indexedAddress(), far ? i.signedDigits(8, 2) << 12 : 0);
    }

    private static boolean arithmetic(ZInstruction i) {
        int first = i.first();
        int code = i.opcode & 0xff;
        if (first == 0xed && code >= 0x04 && code < 0x20) {
            boolean isLong = code == 0x05 || code == 0x07 || code == 0x15 || code >= 0x18;
            i.useMemory(address(i), isLong ? 8 : 4);
            result(i, code, i.digit(isMultiplyAdd(code) ? 8 : 2), i.digit(2));
        } else if (first == 0xb3 && code < 0x20) {
            use(i, i.digit(7));
            result(i, code, i.digit(isMultiplyAdd(code) ? 4 : 6), i.digit(5));
        } else if (first == 0xb3 && code >= 0x90 && code < 0xb0) {
            convert(i, (code & 8) != 0);
        } else if (first == 0xb3 && code >= 0x40 && code < 0x80) {
            extended(i, code);
        } else if (first == 0xb3
                || (first >= 0x20 && first < 0x40)
                || (first >= 0x60 && first < 0x80)
                || (first == 0xed && code < 0xa8)) {
            // Hexadecimal and decimal floating point.
            i.needs(Handling.ANY_REGISTER);
        } else {
            return false;
        }
        return true;
    }

    private static boolean isMultiplyAdd(int code) {
        return (code & 0xe) == 0xe;
    }

    private static void use(ZInstruction i, int register) {
        i.use(i.b.read(floatWord(register)));
    }

    /** The short and long operations, whose opcodes end alike with an operand in a register or in memory. */
    private static void result(ZInstruction i, int code, int target, int multiplier) {
        i.mayChange(S390x.FPC);
        if ((code & 0xe) == 0x8) {
            return;
        }
        if ((code & 0xf) >= 0x7) {
            use(i, target);
        }
        if (isMultiplyAdd(code)) {
            use(i, multiplier);
        }
        capture(i, target, code == 0x16 || (code >= 0x05 && code <= 0x07));
    }

    /** An extended number takes the register two further on as well. */
    private static void capture(ZInstruction i, int target, boolean mayBePair) {
        i.b.setCaptured(floatWord(target), 8);
        i.mayChange(S390x.FPC);
        if (mayBePair) {
            i.mayChange(floatWord(target ^ 2));
        }
    }

    private static void convert(ZInstruction i, boolean toInteger) {
        if (toInteger) {
            use(i, i.digit(7));
            i.captureR(i.digit(6));
            i.mayChange(S390x.FPC);
        } else {
            i.use(i.r(i.digit(7)));
            capture(i, i.digit(6), (i.opcode & 3) == 2);
        }
    }

    /** Extended operations, rounding, signs and zeros. */
    private static void extended(ZInstruction i, int code) {
        int target = i.digit(6);
        if (code == 0x48 || code == 0x49 || code == 0x69) {
            i.mayChange(S390x.FPC);
            return;
        }
        if (code < 0x74 || code > 0x76) {
            use(i, i.digit(7));
        }
        if (code >= 0x4a && code <= 0x4d) {
            use(i, target);
        }
        capture(i, target, true);
        // Division to an integer leaves its quotient here.
        i.mayChange(floatWord(i.digit(4)));
    }
}
