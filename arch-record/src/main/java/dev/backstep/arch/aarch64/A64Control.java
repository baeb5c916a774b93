package dev.backstep.arch.aarch64;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.Map;

/** Branches, system calls and system registers. */
final class A64Control {
    /** The words of the system registers that programs write, by bits 19 to 5 of {@code mrs} and {@code msr}. */
    private static final Map<Integer, Integer> SYSTEM_WORDS =
            Map.of(0x5e82, Aarch64.TPIDR, 0x5a20, Aarch64.FPCR, 0x5a21, Aarch64.FPSR, 0x5a10, Aarch64.CPSR);

    private static final int DCZID = 0x5807;
    /** The usual block of {@code dc zva}, for a program that did not ask. */
    private static final int USUAL_BLOCK_BYTES = 64;

    private A64Control() {}

    static void describe(A64 i) {
        RecipeBuilder b = i.b;
        if (i.field(30, 26) == 0b00101) {
            i.goes(i.isSet(31) ? Flow.CALL : Flow.JUMP, 4 * i.signedField(25, 0));
            link(i, i.isSet(31));
        } else if (i.field(30, 25) == 0b011010 || i.field(31, 24) == 0b01010100) {
            i.goes(Flow.BRANCH, 4 * i.signedField(23, 5));
        } else if (i.field(30, 25) == 0b011011) {
            i.goes(Flow.BRANCH, 4 * i.signedField(18, 5));
        } else if (i.field(31, 25) == 0b1101011) {
            int kind = i.field(22, 21);
            int target = i.x(kind == 2 && i.isSet(11) ? Aarch64.LINK : i.rn);
            i.goesTo(kind == 0 ? Flow.INDIRECT_JUMP : kind == 1 ? Flow.INDIRECT_CALL : Flow.RETURN, target);
            link(i, kind == 1);
        } else if (i.matches(0xffe0001f, 0xd4000001)) {
            i.goes(Flow.SYSCALL, -1);
            b.setCaptured(0, 8);
        } else if (i.matches(0xffffffe0, 0xd50b7420) || i.matches(0xffffffe0, 0xd50b7480)) {
            zeroBlock(i);
        } else if (i.matches(0xffd00000, 0xd5100000)) {
            systemRegister(i, i.field(19, 5));
        }
    }

    private static void link(A64 i, boolean links) {
        if (links) {
            i.setX(Aarch64.LINK, i.b.pc(4));
        }
    }

    private static void zeroBlock(A64 i) {
        RecipeBuilder b = i.b;
        int id = b.read(Aarch64.DCZID);
        int bytes = b.select(id, b.binary(Op.SHIFT_LEFT, b.constant(4), b.mask(id, 15)), b.constant(USUAL_BLOCK_BYTES));
        b.fill(8, b.and(A64Memory.untagged(i, i.x(i.rd)), b.subtract(b.constant(0), bytes)), b.constant(0), bytes);
    }

    private static void systemRegister(A64 i, int number) {
        RecipeBuilder b = i.b;
        Integer word = SYSTEM_WORDS.get(number);
        if (!i.isSet(21)) {
            if (word != null) {
                b.uses(i.x(i.rd));
                b.set(word, word == Aarch64.TPIDR ? i.x(i.rd) : b.capture(word, 4));
            }
        } else if (word != null && word == Aarch64.TPIDR) {
            i.setX(i.rd, b.read(word));
        } else {
            i.captureX(i.rd);
            if (number == DCZID && i.rd != Aarch64.SP) {
                b.set(Aarch64.DCZID, b.capture(i.rd, 8));
            }
        }
    }
}
