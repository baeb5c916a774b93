package dev.backstep.arch.x86;

import static com.github.icedland.iced.x86.Mnemonic.*;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.Arrays;

/** Vector instructions that copy whole words or elements, or combine words bit by bit. */
@SuppressWarnings("WildcardImport") // These are lists of mnemonics.
final class VectorRecipes {
    private VectorRecipes() {}

    static boolean describe(Effects e) {
        if (Vectors.usesMmx(e) || e.instruction.isStringInstruction()) {
            return false;
        }
        if (e.instruction.isVsib()) {
            return scatter(e);
        }
        if (isPlainMove(e.mnemonic)) {
            // A masked load gives zeros for the elements left out.
            boolean derived =
                    !Vectors.isMasked(e) || e.isMemory(0) || (e.isMemory(1) && e.instruction.getZeroingMasking());
            if (derived) {
                Vectors.write(e, Vectors.read(e, 1));
            }
            return derived;
        }
        return !Vectors.isMasked(e) && (scalarMove(e) || logic(e) || rearrangement(e));
    }

    private static boolean isPlainMove(int mnemonic) {
        return switch (mnemonic) {
            case MOVAPS,
                    MOVAPD,
                    MOVUPS,
                    MOVUPD,
                    MOVDQA,
                    MOVDQU,
                    LDDQU,
                    MOVNTPS,
                    MOVNTPD,
                    MOVNTDQ,
                    MOVNTDQA,
                    VMOVAPS,
                    VMOVAPD,
                    VMOVUPS,
                    VMOVUPD,
                    VMOVDQA,
                    VMOVDQU,
                    VLDDQU,
                    VMOVNTPS,
                    VMOVNTPD,
                    VMOVNTDQ,
                    VMOVNTDQA,
                    VMOVDQA32,
                    VMOVDQA64,
                    VMOVDQU8,
                    VMOVDQU16,
                    VMOVDQU32,
                    VMOVDQU64 -> true;
            default -> false;
        };
    }

    /** Gathers are captured, and the prefetching forms have no data operand. */
    private static boolean scatter(Effects e) {
        if (e.isMemory(0) && e.count() == 2) {
            Vectors.write(e, Vectors.read(e, 1));
            e.b.set(X86Operands.maskWord(e.instruction.getOpMask()), e.b.constant(0));
        }
        return e.isMemory(0);
    }

    private static boolean scalarMove(Effects e) {
        RecipeBuilder b = e.b;
        switch (e.mnemonic) {
            case MOVD, VMOVD -> Vectors.write(e, b.truncate(Vectors.read(e, 1)[0], 4), b.constant(0));
            case MOVQ, VMOVQ, MOVNTSD, MOVNTSS -> Vectors.write(e, Vectors.read(e, 1)[0], b.constant(0));
            case MOVSS, VMOVSS -> moveLow(e, 4);
            case MOVSD, VMOVSD -> moveLow(e, 8);
            case MOVLPS, MOVLPD, VMOVLPS, VMOVLPD -> moveHalf(e, 0);
            case MOVHPS, MOVHPD, VMOVHPS, VMOVHPD -> moveHalf(e, 1);
            case MOVHLPS, VMOVHLPS -> Vectors.write(e, Vectors.other(e)[1], Vectors.base(e)[1]);
            case PINSRB, VPINSRB -> insert(e, e.selector() % 16, 1);
            case PINSRW, VPINSRW -> insert(e, e.selector() % 8, 2);
            case PINSRD, VPINSRD -> insert(e, e.selector() % 4, 4);
            case PINSRQ, VPINSRQ -> insert(e, e.selector() % 2, 8);
            case PEXTRB, VPEXTRB -> extract(e, 1);
            case PEXTRW, VPEXTRW -> extract(e, 2);
            case PEXTRD, VPEXTRD, EXTRACTPS, VEXTRACTPS -> extract(e, 4);
            case PEXTRQ, VPEXTRQ -> extract(e, 8);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void moveLow(Effects e, int size) {
        if (e.isMemory(0) || e.isMemory(1)) {
            Vectors.write(e, Vectors.read(e, 1)[0], e.b.constant(0));
        } else {
            insert(e, 0, size);
        }
    }

    private static void moveHalf(Effects e, int half) {
        if (e.isMemory(0)) {
            Vectors.write(e, Vectors.read(e, 1)[half]);
        } else {
            insert(e, half, 8);
        }
    }

    private static void insert(Effects e, int index, int size) {
        int[] words = Vectors.base(e);
        int word = index * size / 8;
        words[word] = e.b.insert(words[word], index * size % 8, size, Vectors.other(e)[0]);
        Vectors.write(e, words);
    }

    private static void extract(Effects e, int size) {
        Vectors.write(e, Vectors.element(e.b, Vectors.read(e, 1), e.selector() % (16 / size), size));
    }

    private static boolean logic(Effects e) {
        switch (e.mnemonic) {
            case PXOR, XORPS, XORPD, VPXOR, VXORPS, VXORPD, VPXORD, VPXORQ -> wordwise(e, Op.XOR, false);
            case POR, ORPS, ORPD, VPOR, VORPS, VORPD, VPORD, VPORQ -> wordwise(e, Op.OR, false);
            case PAND, ANDPS, ANDPD, VPAND, VANDPS, VANDPD, VPANDD, VPANDQ -> wordwise(e, Op.AND, false);
            case PANDN, ANDNPS, ANDNPD, VPANDN, VANDNPS, VANDNPD, VPANDND, VPANDNQ -> wordwise(e, Op.AND, true);
            case PADDQ, VPADDQ -> wordwise(e, Op.ADD, false);
            case PSUBQ, VPSUBQ -> wordwise(e, Op.SUBTRACT, false);
            case PCMPEQB, PCMPEQW, PCMPEQD, PCMPEQQ, VPCMPEQB, VPCMPEQW, VPCMPEQD, VPCMPEQQ -> {
                boolean allOnes = e.register(e.count() - 2) == e.register(e.count() - 1)
                        && X86Operands.vectorWord(e.register(0)) >= 0;
                if (allOnes) {
                    Vectors.write(e, Vectors.repeat(e.b, e.b.constant(-1), 8, e.size(0) / 8));
                }
                return allOnes;
            }
            case VZEROUPPER -> zero(e, 2);
            case VZEROALL -> zero(e, 0);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void wordwise(Effects e, Op op, boolean invertFirst) {
        int[] words = Vectors.base(e);
        int[] other = Vectors.other(e);
        for (int i = 0; i < words.length; i++) {
            words[i] = e.b.binary(op, invertFirst ? e.b.not(words[i]) : words[i], other[i]);
        }
        Vectors.write(e, words);
    }

    private static void zero(Effects e, int fromWord) {
        int zero = e.b.constant(0);
        for (int register = 0; register < 2 * e.slot; register++) {
            for (int i = fromWord; i < e.cpu.vectorBytes() / 8; i++) {
                e.b.set(X86Words.ZMM0 + 8 * register + i, zero);
            }
        }
    }

    private static boolean rearrangement(Effects e) {
        switch (e.mnemonic) {
            case PUNPCKLQDQ, UNPCKLPD, MOVLHPS, VPUNPCKLQDQ, VUNPCKLPD, VMOVLHPS -> interleave(e, 0);
            case PUNPCKHQDQ, UNPCKHPD, VPUNPCKHQDQ, VUNPCKHPD -> interleave(e, 0xff);
            case SHUFPD, VSHUFPD -> interleave(e, e.selector());
            case MOVDDUP, VMOVDDUP -> {
                int[] source = Vectors.read(e, 1);
                int[] words = new int[e.size(0) / 8];
                for (int i = 0; i < words.length; i++) {
                    words[i] = source[i & ~1];
                }
                Vectors.write(e, words);
            }
            case VINSERTI128,
                    VINSERTF128,
                    VINSERTI32X4,
                    VINSERTF32X4,
                    VINSERTI64X2,
                    VINSERTF64X2,
                    VINSERTI32X8,
                    VINSERTF32X8,
                    VINSERTI64X4,
                    VINSERTF64X4 -> {
                int[] words = Vectors.base(e);
                int[] part = Vectors.other(e);
                System.arraycopy(part, 0, words, e.selector() * part.length % words.length, part.length);
                Vectors.write(e, words);
            }
            case VEXTRACTI128,
                    VEXTRACTF128,
                    VEXTRACTI32X4,
                    VEXTRACTF32X4,
                    VEXTRACTI64X2,
                    VEXTRACTF64X2,
                    VEXTRACTI32X8,
                    VEXTRACTF32X8,
                    VEXTRACTI64X4,
                    VEXTRACTF64X4 -> {
                int[] words = Vectors.read(e, 1);
                int from = e.selector() * (e.size(0) / 8) % words.length;
                Vectors.write(e, Arrays.copyOfRange(words, from, from + e.size(0) / 8));
            }
            case VMASKMOVPS, VMASKMOVPD, VPMASKMOVD, VPMASKMOVQ -> Vectors.write(e, Vectors.read(e, 2));
            case MOVDIR64B -> MemoryImage.at(e.b, e.unsigned(0), 64).store(Vectors.read(e, 1));
            case VPBROADCASTB -> broadcast(e, 1);
            case VPBROADCASTW -> broadcast(e, 2);
            case VPBROADCASTD, VBROADCASTSS -> broadcast(e, 4);
            case VPBROADCASTQ, VBROADCASTSD, VBROADCASTI32X2, VBROADCASTF32X2 -> broadcast(e, 8);
            default -> {
                return VectorFamilies.isBroadcast(e.mnemonic) && broadcastWords(e);
            }
        }
        return true;
    }

    /** Takes words from the two sources by turns; bit i of {@code high} picks the upper word of that 16-byte lane. */
    private static void interleave(Effects e, int high) {
        int[][] sources = {Vectors.base(e), Vectors.other(e)};
        int[] words = new int[e.size(0) / 8];
        for (int i = 0; i < words.length; i++) {
            words[i] = sources[i % 2][(i & ~1) + (high >> i & 1)];
        }
        Vectors.write(e, words);
    }

    private static void broadcast(Effects e, int size) {
        Vectors.write(e, Vectors.repeat(e.b, Vectors.read(e, 1)[0], size, e.size(0) / 8));
    }

    private static boolean broadcastWords(Effects e) {
        int[] source = Vectors.read(e, 1);
        int[] words = new int[e.size(0) / 8];
        for (int i = 0; i < words.length; i++) {
            words[i] = source[i % source.length];
        }
        Vectors.write(e, words);
        return true;
    }
}
