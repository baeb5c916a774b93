package dev.backstep.arch.x86;

import static com.github.icedland.iced.x86.Mnemonic.*;

import com.github.icedland.iced.x86.MemorySize;

/** Facts about vector instructions that iced does not give, from the exception classes in Intel's manual. */
@SuppressWarnings("WildcardImport") // These are lists of mnemonics.
final class VectorFamilies {
    private VectorFamilies() {}

    /** Whether a masked instruction reads all of its memory operand, since lanes of the result mix its elements. */
    static boolean loadsWhole(Effects e) {
        return switch (e.mnemonic) {
            case VALIGND,
                    VALIGNQ,
                    VPALIGNR,
                    VPACKSSDW,
                    VPACKSSWB,
                    VPACKUSDW,
                    VPACKUSWB,
                    VPCONFLICTD,
                    VPCONFLICTQ,
                    VPERMB,
                    VPERMW,
                    VPERMD,
                    VPERMQ,
                    VPERMPS,
                    VPERMPD,
                    VPERMILPS,
                    VPERMILPD,
                    VPERMI2B,
                    VPERMI2W,
                    VPERMI2D,
                    VPERMI2Q,
                    VPERMI2PS,
                    VPERMI2PD,
                    VPERMT2B,
                    VPERMT2W,
                    VPERMT2D,
                    VPERMT2Q,
                    VPERMT2PS,
                    VPERMT2PD,
                    VPSHUFB,
                    VPSHUFD,
                    VPSHUFHW,
                    VPSHUFLW,
                    VSHUFPS,
                    VSHUFPD,
                    VSHUFF32X4,
                    VSHUFF64X2,
                    VSHUFI32X4,
                    VSHUFI64X2,
                    VPUNPCKHBW,
                    VPUNPCKHWD,
                    VPUNPCKHDQ,
                    VPUNPCKHQDQ,
                    VPUNPCKLBW,
                    VPUNPCKLWD,
                    VPUNPCKLDQ,
                    VPUNPCKLQDQ,
                    VUNPCKHPS,
                    VUNPCKHPD,
                    VUNPCKLPS,
                    VUNPCKLPD,
                    VMOVDDUP,
                    VMOVSHDUP,
                    VMOVSLDUP,
                    VINSERTF32X4,
                    VINSERTF32X8,
                    VINSERTF64X2,
                    VINSERTF64X4,
                    VINSERTI32X4,
                    VINSERTI32X8,
                    VINSERTI64X2,
                    VINSERTI64X4,
                    VDBPSADBW,
                    VPMADDUBSW,
                    VPMADDWD,
                    VPMULTISHIFTQB,
                    VGF2P8AFFINEQB,
                    VGF2P8AFFINEINVQB,
                    VCVTNE2PS2BF16,
                    V4FMADDPS,
                    V4FMADDSS,
                    V4FNMADDPS,
                    V4FNMADDSS,
                    VP4DPWSSD,
                    VP4DPWSSDS -> true;
            // The operand is the count, unless an immediate is.
            case VPSLLW, VPSLLD, VPSLLQ, VPSRLW, VPSRLD, VPSRLQ, VPSRAW, VPSRAD, VPSRAQ -> e.isMemory(2);
            default -> false;
        };
    }

    /** How many bytes of the memory operand one bit of the mask governs. */
    static int laneBytes(Effects e) {
        return switch (e.mnemonic) {
            case VPDPBUSD, VPDPBUSDS, VPDPWSSD, VPDPWSSDS, VDPBF16PS -> 4;
            case VPMULDQ, VPMULUDQ -> 8;
            default -> Vectors.elementBytes(e);
        };
    }

    static boolean isBroadcast(int mnemonic) {
        return switch (mnemonic) {
            case VPBROADCASTB,
                    VPBROADCASTW,
                    VPBROADCASTD,
                    VPBROADCASTQ,
                    VBROADCASTSS,
                    VBROADCASTSD,
                    VBROADCASTF128,
                    VBROADCASTI128,
                    VBROADCASTF32X2,
                    VBROADCASTF32X4,
                    VBROADCASTF32X8,
                    VBROADCASTF64X2,
                    VBROADCASTF64X4,
                    VBROADCASTI32X2,
                    VBROADCASTI32X4,
                    VBROADCASTI32X8,
                    VBROADCASTI64X2,
                    VBROADCASTI64X4 -> true;
            default -> false;
        };
    }

    /** Whether the active elements lie next to each other in memory. */
    static boolean isCompacting(int mnemonic) {
        return switch (mnemonic) {
            case VCOMPRESSPS,
                    VCOMPRESSPD,
                    VPCOMPRESSB,
                    VPCOMPRESSW,
                    VPCOMPRESSD,
                    VPCOMPRESSQ,
                    VEXPANDPS,
                    VEXPANDPD,
                    VPEXPANDB,
                    VPEXPANDW,
                    VPEXPANDD,
                    VPEXPANDQ -> true;
            default -> false;
        };
    }

    /** Whether the signs of the second operand's elements are the mask. */
    static boolean isSignMaskedMove(int mnemonic) {
        return mnemonic == VMASKMOVPS || mnemonic == VMASKMOVPD || mnemonic == VPMASKMOVD || mnemonic == VPMASKMOVQ;
    }

    /** Whether only the low word of the result is new, and the next is that of {@link Vectors#base}. */
    static boolean isScalar(int mnemonic) {
        return switch (mnemonic) {
            case ADDSD,
                    SUBSD,
                    MULSD,
                    DIVSD,
                    MINSD,
                    MAXSD,
                    SQRTSD,
                    ROUNDSD,
                    CMPSD,
                    CVTSI2SD,
                    CVTSS2SD,
                    ADDSS,
                    SUBSS,
                    MULSS,
                    DIVSS,
                    MINSS,
                    MAXSS,
                    SQRTSS,
                    ROUNDSS,
                    CMPSS,
                    CVTSI2SS,
                    CVTSD2SS,
                    VADDSD,
                    VSUBSD,
                    VMULSD,
                    VDIVSD,
                    VMINSD,
                    VMAXSD,
                    VSQRTSD,
                    VROUNDSD,
                    VCMPSD,
                    VCVTSI2SD,
                    VCVTSS2SD,
                    VADDSS,
                    VSUBSS,
                    VMULSS,
                    VDIVSS,
                    VMINSS,
                    VMAXSS,
                    VSQRTSS,
                    VROUNDSS,
                    VCMPSS,
                    VCVTSI2SS,
                    VCVTSD2SS -> true;
            default -> false;
        };
    }

    /** Whether a scalar instruction's result does not depend on {@link Vectors#base}. */
    static boolean isUnaryScalar(int mnemonic) {
        return switch (mnemonic) {
            case SQRTSD,
                    ROUNDSD,
                    CVTSI2SD,
                    CVTSS2SD,
                    SQRTSS,
                    ROUNDSS,
                    CVTSI2SS,
                    CVTSD2SS,
                    VSQRTSD,
                    VROUNDSD,
                    VCVTSI2SD,
                    VCVTSS2SD,
                    VSQRTSS,
                    VROUNDSS,
                    VCVTSI2SS,
                    VCVTSD2SS -> true;
            default -> false;
        };
    }

    /** Whether an instruction that is not x87 may set the exception flags in mxcsr. A wrong yes only costs space. */
    static boolean maySetMxcsr(Effects e) {
        return switch (e.mnemonic) {
            case CVTSI2SS,
                    CVTSI2SD,
                    CVTPI2PS,
                    CVTDQ2PS,
                    VCVTSI2SS,
                    VCVTSI2SD,
                    VCVTSI2SH,
                    VCVTUSI2SS,
                    VCVTUSI2SD,
                    VCVTUSI2SH,
                    VCVTDQ2PS,
                    VCVTUDQ2PS,
                    VCVTQQ2PS,
                    VCVTQQ2PD,
                    VCVTUQQ2PS,
                    VCVTUQQ2PD,
                    VCVTDQ2PH,
                    VCVTUDQ2PH,
                    VCVTQQ2PH,
                    VCVTUQQ2PH,
                    VCVTW2PH,
                    VCVTUW2PH,
                    VFIXUPIMMPS,
                    VFIXUPIMMPD,
                    VFIXUPIMMSS,
                    VFIXUPIMMSD -> true;
            case SHUFPS,
                    VSHUFPS,
                    VSHUFPD,
                    UNPCKLPS,
                    UNPCKHPS,
                    VUNPCKLPS,
                    VUNPCKHPS,
                    BLENDPS,
                    BLENDPD,
                    BLENDVPS,
                    BLENDVPD,
                    VBLENDPS,
                    VBLENDPD,
                    VBLENDVPS,
                    VBLENDVPD,
                    INSERTPS,
                    VINSERTPS,
                    MOVSHDUP,
                    MOVSLDUP,
                    VMOVSHDUP,
                    VMOVSLDUP,
                    VPERMILPS,
                    VPERMILPD,
                    VPERMPS,
                    VPERMPD,
                    VPERM2F128 -> false;
            default ->
                switch (MemorySize.getElementType(e.instruction.getMemorySize())) {
                    case MemorySize.FLOAT16, MemorySize.FLOAT32, MemorySize.FLOAT64, MemorySize.PACKED32_FLOAT16 ->
                        true;
                    default -> false;
                };
        };
    }
}
