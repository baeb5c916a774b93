package dev.backstep.arch.s390x;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.RecipeBuilder;

/** Branches, system calls, and moves of the access registers and the condition code. */
final class ZControl {
    private static final int LINK = 14;
    private static final int ALWAYS = 15;

    private ZControl() {}

    static boolean describe(ZInstruction i) {
        RecipeBuilder b = i.b;
        int first = i.digit(2);
        switch (i.opcode) {
            case 0x0a -> {
                i.goes(Flow.SYSCALL, i.digits(2, 2) == 0 ? -1 : i.digits(2, 2));
                i.captureR(2);
            }
            case 0xa74, 0xc04 -> {
                if (first != 0) {
                    i.goes(first == ALWAYS ? Flow.JUMP : Flow.BRANCH, i.distance(4, i.opcode == 0xa74 ? 4 : 8));
                }
            }
            case 0xa75, 0xc05 -> {
                // With another register, it only skips a literal pool or a thunk.
                i.goes(first == LINK ? Flow.CALL : Flow.JUMP, i.distance(4, i.opcode == 0xa75 ? 4 : 8));
                i.setR(first, 8, b.pc(i.length));
            }
            case 0x05, 0x0d, 0x45, 0x4d -> {
                indirect(i, first == LINK ? Flow.INDIRECT_CALL : Flow.INDIRECT_JUMP);
                i.setR(first, 8, b.pc(i.length));
            }
            case 0x07, 0x47 -> {
                // A conditional return is only one when it is taken.
                if (first == ALWAYS || (first != 0 && i.holds(first))) {
                    indirect(i, i.digit(i.opcode == 0x07 ? 3 : 4) == LINK ? Flow.RETURN : Flow.INDIRECT_JUMP);
                }
            }
            case 0xa76, 0xa77 -> {
                i.goes(Flow.BRANCH, i.distance(4, 4));
                i.setR(first, i.opcode == 0xa77 ? 8 : 4, b.plus(i.r(first), -1));
            }
            case 0xcc6 -> i.goes(Flow.BRANCH, i.distance(4, 8));
            case 0x84, 0x85, 0xec44, 0xec45 -> {
                i.goes(Flow.BRANCH, i.distance(4, 4));
                i.setR(first, i.first() == 0xec ? 8 : 4, b.add(i.r(first), i.r(i.digit(3))));
            }
            case 0xec64, 0xec65, 0xec76, 0xec77, 0xec7c, 0xec7d, 0xec7e, 0xec7f ->
                i.goes(Flow.BRANCH, i.distance(4, 4));
            case 0x06,
                    0x46,
                    0x86,
                    0x87,
                    0xb946,
                    0xe346,
                    0xe347,
                    0xeb44,
                    0xeb45,
                    0xece4,
                    0xece5,
                    0xecf6,
                    0xecf7,
                    0xecfc,
                    0xecfd,
                    0xecfe,
                    0xecff -> i.goesTo(Flow.INDIRECT_JUMP, b.constant(0));
            case 0xb222 -> {
                i.use(b.read(S390x.PSWM));
                i.captureR(i.digit(6));
            }
            case 0xb24e -> b.set(S390x.ACR0 + i.digit(6), b.truncate(i.r(i.digit(7)), 4));
            case 0xb24f -> i.setR(i.digit(6), 4, b.read(S390x.ACR0 + i.digit(7)));
            case 0xb24d -> b.set(S390x.ACR0 + i.digit(6), b.read(S390x.ACR0 + i.digit(7)));
            case 0x51, 0xe375 -> {
                i.setR(first, 8, i.indexedAddress());
                i.mayChange(S390x.ACR0 + first);
            }
            // Prefetches, hints, and queries of the CPU.
            case 0xaf, 0xb2e8, 0xb2ec, 0xb2fa, 0xc5, 0xc62, 0xc7, 0xe336, 0xe727, 0xeb4c -> {}
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Register 0 as the target means no branch at all. */
    private static void indirect(ZInstruction i, Flow flow) {
        if (i.first() >= 0x40) {
            i.goesTo(flow, i.indexedAddress());
        } else if (i.digit(3) != 0) {
            i.goesTo(flow, i.r(i.digit(3)));
        }
    }
}
