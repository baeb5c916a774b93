package dev.backstep.tests.recipes;

import static java.util.Map.entry;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.CpuidFeature;
import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The instruction forms, as iced numbers them, that this machine's CPU has and that can run with any operands. */
final class Forms {
    private static final Map<Integer, String> FEATURES = Assembly.namesIn(CpuidFeature.class);
    private static final Map<Integer, String> MNEMONICS = Assembly.namesIn(Mnemonic.class);
    private static final Pattern BASELINE = Pattern.compile(
            "INTEL[1-4]?8(08)?6|INTEL8086|X64|FPU[23]87|MULTIBYTENOP|PAUSE|CET_IBT|CET_SS|LZCNT|PREFETCHW");
    private static final Map<String, String> KERNEL_NAMES = Map.ofEntries(
            entry("SSE3", "pni"),
            entry("CMPXCHG16B", "cx16"),
            entry("CLFSH", "clflush"),
            entry("SHA", "sha_ni"),
            entry("AVX512_IFMA", "avx512ifma"),
            entry("AVX512_VBMI", "avx512vbmi"));
    private static final Set<String> FLAGS = cpuFlags();

    /** Results that differ from run to run, and changes to the environment. */
    private static final String UNREPEATABLE =
            "RD(TSC|RAND|SEED|PID|PRU|PKRU|PMC).*|WR(PKRU|.SBASE|U?SS.)|XGETBV|S[GIL]DT|SMSW|STR|LSL|LAR|VER[RW]"
                    + "|L[SFG]S|MONITOR.*|MWAIT.*|UM(ONITOR|WAIT)|TPAUSE|INCSSP.|SAVEPREVSSP|RSTORSSP|X(BEGIN|END|ABORT)";
    /** What needs its operands set up in a way of its own. */
    private static final String STAGED =
            "F?X(SAVE|RSTOR).*|FN?(SAVE|STENV)|F(RSTOR|LDENV|LDCW)|V?LDMXCSR|POPF.?|LEAVE|ENTER|CLZERO|MOVDIR64B";

    private static final Pattern LEFT_OUT = Pattern.compile(UNREPEATABLE + "|" + STAGED + "|CPUID");

    static final List<OpCodeInfo> ALL = Assembly.namesIn(Code.class).keySet().stream()
            .sorted()
            .map(Assembly::infoOf)
            .filter(Forms::isUsable)
            .toList();

    /** The forms with no vector, mask or x87 operand, which programs run most. */
    static final List<OpCodeInfo> INTEGER = ALL.stream()
            .filter(info -> !nameOf(info).matches("F.*|RESERVEDNOP|PREFETCH.*")
                    && IntStream.range(0, info.getOpCount())
                            .noneMatch(i -> Assembly.kindOf(info, i).matches(".?MM.*|K.*|MEM_V.*")
                                    && !Assembly.kindOf(info, i).startsWith("IMM")))
            .toList();

    private Forms() {}

    static boolean has(String flag) {
        return FLAGS.contains(flag);
    }

    static String nameOf(OpCodeInfo info) {
        return MNEMONICS.get(info.getMnemonic());
    }

    private static boolean isUsable(OpCodeInfo info) {
        Instruction instruction = Assembly.instruction(info.getCode());
        return info.isInstruction()
                && info.getMode64()
                && info.getCpl3()
                && !info.isPrivileged()
                && !info.getFwait()
                && info.getDecoderOption() == 0
                && instruction.getFlowControl() == FlowControl.NEXT
                && !LEFT_OUT.matcher(nameOf(info)).matches()
                && !(info.getOpCount() > 0 && Assembly.kindOf(info, 0).matches("SEG_REG|[FG]S"))
                && !info.isReservedNop()
                && Arrays.stream(instruction.getCpuidFeatures())
                        .mapToObj(FEATURES::get)
                        .allMatch(Forms::isPresent);
    }

    private static boolean isPresent(String feature) {
        return BASELINE.matcher(feature).matches()
                || has(KERNEL_NAMES.getOrDefault(feature, feature.toLowerCase(Locale.ROOT)));
    }

    private static Set<String> cpuFlags() {
        try {
            String line = Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                    .filter(each -> each.startsWith("flags"))
                    .findFirst()
                    .orElseThrow();
            return Arrays.stream(line.split("\\s+")).collect(Collectors.toSet());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
