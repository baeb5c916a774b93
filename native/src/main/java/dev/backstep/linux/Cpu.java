package dev.backstep.linux;

import com.sun.jna.Function;
import com.sun.jna.Pointer;
import java.util.HexFormat;

/** Asks this machine's x86-64 CPU about itself, through a few generated instructions. */
public final class Cpu {
    /** push rbx; mov r8, rdx; mov eax, edi; mov ecx, esi; cpuid; store eax to edx at r8; pop rbx; ret */
    private static final String CPUID =
            "53" + "4989d0" + "89f8" + "89f1" + "0fa2" + "418900" + "41895804" + "41894808" + "4189500c" + "5b" + "c3";
    /** xor ecx, ecx; xgetbv; ret */
    private static final String XGETBV = "31c9" + "0f01d0" + "c3";

    private static final int OS_XSAVE = 1 << 27;
    private static final long CODE = Libc.executable(HexFormat.of().parseHex(CPUID + XGETBV));

    private Cpu() {}

    /** Returns eax, ebx, ecx and edx. */
    public static int[] cpuid(int leaf, int subleaf) {
        int[] result = new int[4];
        Function.getFunction(new Pointer(CODE)).invokeVoid(new Object[] {leaf, subleaf, result});
        return result;
    }

    /** The state components that xsave covers. */
    public static long xcr0() {
        if ((cpuid(1, 0)[2] & OS_XSAVE) == 0) {
            throw new LinuxException("recording needs a CPU with xsave");
        }
        Function xgetbv = Function.getFunction(new Pointer(CODE + CPUID.length() / 2));
        return Integer.toUnsignedLong(xgetbv.invokeInt(new Object[0]));
    }
}
