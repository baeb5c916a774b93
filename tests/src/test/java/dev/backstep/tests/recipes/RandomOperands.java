package dev.backstep.tests.recipes;

import static dev.backstep.tests.recipes.RandomProgram.ARENA;
import static dev.backstep.tests.recipes.RandomProgram.ARENA_BYTES;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.EncodingKind;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import dev.backstep.tests.recipes.Assembly.Address;
import dev.backstep.tests.recipes.Assembly.Implied;
import java.util.Map;
import java.util.Random;

/** Emits one form with random operands and prefixes, after whatever points its addresses at the arena. */
final class RandomOperands {
    private static final long[] EDGES = {
        0,
        1,
        2,
        7,
        8,
        9,
        15,
        16,
        17,
        31,
        32,
        33,
        63,
        64,
        0x7f,
        0x80,
        0xff,
        0x7fff,
        0x8000,
        0xffff,
        0x7fffffff,
        0x80000000L,
        0xffffffffL,
        1L << 32,
        Long.MAX_VALUE,
        Long.MIN_VALUE,
        -1,
        -2,
        0x7ff0000000000000L,
        0x7f800000,
        0x7fc00000
    };
    private static final Map<String, Integer> FIXED = Map.of(
            "AL",
            Register.AL,
            "CL",
            Register.CL,
            "AX",
            Register.AX,
            "EAX",
            Register.EAX,
            "RAX",
            Register.RAX,
            "ST0",
            Register.ST0,
            "FS",
            Register.FS,
            "GS",
            Register.GS);

    private final Random random;
    private final Assembly out;
    private final OpCodeInfo info;
    private final boolean evex;
    private final boolean narrow;
    private boolean inMemory;
    private boolean atEdge;

    private RandomOperands(Random random, Assembly out, OpCodeInfo info) {
        this.random = random;
        this.out = out;
        this.info = info;
        this.evex = info.getEncoding() == EncodingKind.EVEX;
        this.narrow = random.nextInt(10) == 0;
    }

    static void emit(Random random, Assembly out, OpCodeInfo info) {
        for (int attempt = 0; attempt < 100; attempt++) {
            Assembly trial = out.after(0);
            if (new RandomOperands(random, trial, info).tryEmit()) {
                out.append(trial);
                return;
            }
        }
        throw new AssertionError("found no operands for " + info);
    }

    /** Values at the edges of each width, floating-point numbers, and plain noise. */
    static long value(Random random) {
        return switch (random.nextInt(6)) {
            case 0, 1 -> EDGES[random.nextInt(EDGES.length)];
            case 2 -> Double.doubleToLongBits(random.nextInt(2000) / 8.0 - 100);
            case 3 ->
                (long) Float.floatToIntBits(random.nextInt(99) / 7f) << 32 | Float.floatToIntBits(random.nextInt(99));
            default -> random.nextLong();
        };
    }

    /** An aligned address well inside the arena. */
    static long inArena(Random random, int alignment) {
        return (ARENA + 1024 + random.nextInt(ARENA_BYTES - 2048)) & -alignment;
    }

    private boolean chance(int oneIn) {
        return random.nextInt(oneIn) == 0;
    }

    /** The stack pointer stays canonical, since some virtual machines cannot resume a thread otherwise. */
    private void set(int register, long value) {
        out.emit(Code.MOV_R64_IMM64, register, register == Register.RSP ? (int) value : value);
    }

    private boolean tryEmit() {
        Object[] operands = new Object[info.getOpCount()];
        for (int i = 0; i < operands.length; i++) {
            operands[i] = register(Assembly.kindOf(info, i), i);
        }
        if (info.isStackInstruction()) {
            set(Register.RSP, inArena(random, chance(4) ? 1 : 8));
        }
        if (inMemory && testsBit() && operands[1] instanceof Integer bit) {
            set(Register.RAX + (bit - Register.AX) % 16, random.nextInt(4000) - 2000);
        }
        for (int i = 0; i < operands.length; i++) {
            operands[i] = operands[i] == null ? memory(Assembly.kindOf(info, i), operands) : operands[i];
        }
        Instruction instruction = Assembly.instruction(info.getCode(), operands);
        decorate(instruction);
        return out.tryEmit(instruction);
    }

    /** A register or an immediate, or null for memory. */
    private Object register(String kind, int operand) {
        if (kind.startsWith("IMM")) {
            return kind.equals("IMM8_CONST_1") ? 1L : kind.equals("IMM4_M2Z") ? 0L : value(random);
        }
        if (FIXED.containsKey(kind)) {
            return FIXED.get(kind);
        }
        if (kind.matches("MEM.*|(SEG|ES)_R(SI|DI|BX_AL)") || (kind.endsWith("_OR_MEM") && random.nextBoolean())) {
            inMemory = true;
            return null;
        }
        // Few registers now and then, so that operands coincide.
        int vectors = chance(3) ? 2 : evex ? 32 : 16;
        int general = chance(4) ? random.nextInt(3) : random.nextInt(16);
        int register = switch (kind.substring(0, kind.indexOf('_'))) {
            case "R8" -> Register.AL + random.nextInt(random.nextBoolean() ? 8 : 20);
            case "R16" -> Register.AX + general;
            case "R32" -> Register.EAX + general;
            case "R64" -> Register.RAX + general;
            case "XMM" -> Register.XMM0 + random.nextInt(vectors);
            case "YMM" -> Register.YMM0 + random.nextInt(vectors);
            case "ZMM" -> Register.ZMM0 + random.nextInt(vectors);
            case "K", "KP1" -> Register.K0 + random.nextInt(8);
            case "MM" -> Register.MM0 + random.nextInt(8);
            case "STI" -> Register.ST0 + random.nextInt(8);
            case "SEG" -> Register.ES + random.nextInt(6);
            default -> throw new AssertionError("operand kind " + kind + " of " + info);
        };
        if (register == Register.RSP && (operand == 0 || Forms.nameOf(info).matches("XCHG|XADD|MULX|CMP.*XADD"))) {
            register = Register.RBP;
        }
        if (chance(3)) {
            refresh(register);
        }
        return register;
    }

    /** Without fresh values, registers soon hold nothing but zeros and NaNs. */
    private void refresh(int register) {
        Address constant = Address.absolute(RandomProgram.CONSTANTS + 8L * random.nextInt(500));
        if (register >= Register.AX && register <= Register.R15) {
            set(Register.RAX + (register - Register.AX) % 16, value(random));
        } else if (register >= Register.XMM0 && register <= Register.ZMM31) {
            int number = (register - Register.XMM0) % 32;
            if (Forms.has("avx512f")) {
                out.emit(Code.EVEX_VMOVUPS_ZMM_K1Z_ZMMM512, Register.ZMM0 + number, constant);
            } else if (Forms.has("avx")) {
                out.emit(Code.VEX_VMOVUPS_YMM_YMMM256, Register.YMM0 + number, constant);
            } else {
                out.emit(Code.MOVUPS_XMM_XMMM128, Register.XMM0 + number, constant);
            }
        } else if (register >= Register.ST0 && register <= Register.ST7) {
            out.emit(Code.FNINIT);
            out.emit(Code.FLDPI);
            out.emit(Code.FLD_M64FP, constant);
        }
    }

    private Object memory(String kind, Object[] operands) {
        int size = Math.max(1, Integer.highestOneBit(MemorySize.getSize(info.getMemorySize())));
        // A locked access across cache lines is very slow, and some kernels punish it.
        boolean aligned = info.canUseLockPrefix();
        long target = inArena(random, !aligned && chance(8) ? 1 : size);
        if (kind.startsWith("MEM_VSIB")) {
            return vectorAddress(kind, target, operands);
        }
        if (!kind.endsWith("_RDI") && chance(12)) {
            target = RandomProgram.CONSTANTS + (target - ARENA);
        } else if (chance(evex || Forms.nameOf(info).matches("VP?MASKMOVP?.") ? 8 : 40) && !kind.equals("SEG_RDI")) {
            // Past the arena lies nothing: this faults, unless a mask leaves the rest out.
            target = ARENA + ARENA_BYTES - (aligned ? 0 : random.nextInt(size + 1));
            atEdge = true;
        }
        switch (kind) {
            case "SEG_RSI", "ES_RDI", "SEG_RDI" -> {
                set(kind.equals("SEG_RSI") ? Register.RSI : Register.RDI, target | junk());
                int wide = kind.equals("SEG_RSI")
                        ? OpKind.MEMORY_SEG_RSI
                        : kind.equals("ES_RDI") ? OpKind.MEMORY_ESRDI : OpKind.MEMORY_SEG_RDI;
                return new Implied(narrow ? wide - 1 : wide);
            }
            case "SEG_RBX_AL" -> {
                set(Register.RBX, target);
                return new Address(Register.NONE, Register.RBX, Register.AL, 1, 0, false);
            }
            case "MEM_OFFS" -> {
                return new Address(Register.NONE, Register.NONE, Register.NONE, 1, target, narrow);
            }
            default -> {
                return address(target);
            }
        }
    }

    /** What a 32-bit address ignores. A bit offset in the same register would not, and could reach the recorder's memory. */
    private long junk() {
        return narrow && !testsBit() ? (long) random.nextInt() << 32 : 0;
    }

    private boolean testsBit() {
        return Forms.nameOf(info).matches("BT[SRC]?");
    }

    private Address address(long linear) {
        int segment = chance(8) ? Register.FS + random.nextInt(2) : Register.NONE;
        long target = linear
                - (segment == Register.FS ? RandomProgram.FS_BASE : segment == Register.GS ? RandomProgram.GS_BASE : 0);
        if (chance(5)) {
            return new Address(
                    segment,
                    chance(4) ? Register.NONE : narrow ? Register.EIP : Register.RIP,
                    Register.NONE,
                    1,
                    target,
                    narrow);
        }
        int first = narrow ? Register.EAX : Register.RAX;
        int base = info.isStackInstruction() && narrow ? 0 : random.nextInt(16);
        int index = random.nextInt(16);
        boolean indexed = index != base && index != 4 && random.nextBoolean();
        int scale = indexed ? 1 << random.nextInt(4) : 1;
        long offset = indexed ? random.nextInt(200) - 100 : 0;
        if (indexed) {
            set(Register.RAX + index, offset ^ junk());
        }
        if (indexed && chance(6)) {
            return new Address(segment, Register.NONE, first + index, scale, target - offset * scale, narrow);
        }
        long displacement =
                chance(3) ? 0 : chance(2) ? 16L * (random.nextInt(16) - 8) : random.nextInt(100_000) - 50_000;
        if (base == 4 && info.isStackInstruction()) {
            displacement = random.nextInt(64) - 32L;
        }
        set(Register.RAX + base, (target - displacement - offset * scale) ^ junk());
        return new Address(segment, first + base, indexed ? first + index : Register.NONE, scale, displacement, narrow);
    }

    private Address vectorAddress(String kind, long target, Object[] operands) {
        int number = 2 + random.nextInt(evex ? 30 : 14);
        for (int i = 0; i < operands.length; i++) {
            // The index, the data and the mask must be three registers.
            if (operands[i] instanceof Integer register) {
                operands[i] = register - (register - Register.XMM0) % 32 + (number + 1 + i) % 16;
            }
        }
        Address indexes =
                Address.absolute(RandomProgram.INDEXES + (kind.contains("64") ? 256 : 0) + 8L * random.nextInt(24));
        if (evex) {
            out.emit(Code.EVEX_VMOVUPS_ZMM_K1Z_ZMMM512, Register.ZMM0 + number, indexes);
        } else {
            out.emit(Code.VEX_VMOVUPS_YMM_YMMM256, Register.YMM0 + number, indexes);
            out.emit(
                    Code.VEX_VMOVUPS_YMM_YMMM256,
                    Register.YMM0 + (number + 3) % 16,
                    Address.absolute(inArena(random, 1)));
        }
        int base = Register.RAX + random.nextInt(16);
        set(base, target - 8);
        int index = Register.XMM0 + 32 * (kind.charAt(kind.length() - 1) - 'X') + number;
        return new Address(Register.NONE, base, index, 1 << random.nextInt(4), 8, false);
    }

    private void decorate(Instruction instruction) {
        if (info.getRequireOpMaskRegister() || (info.canUseOpMaskRegister() && (atEdge || random.nextBoolean()))) {
            int mask = Register.K1 + random.nextInt(7);
            instruction.setOpMask(mask);
            instruction.setZeroingMasking(
                    info.canUseZeroingMasking() && instruction.getOp0Kind() != OpKind.MEMORY && chance(2));
            if (atEdge || chance(2)) {
                long from = atEdge
                        ? RandomProgram.LOW_MASKS + 8L * random.nextInt(random.nextBoolean() ? 4 : 32)
                        : inArena(random, 8);
                out.emit(
                        Forms.has("avx512bw") ? Code.VEX_KMOVQ_KR_KM64 : Code.VEX_KMOVW_KR_KM16,
                        mask,
                        Address.absolute(from));
            }
        }
        instruction.setBroadcast(inMemory && info.canBroadcast() && chance(3));
        if (!inMemory && info.canUseRoundingControl() && chance(4)) {
            instruction.setRoundingControl(1 + random.nextInt(4));
        }
        instruction.setLockPrefix(inMemory && info.canUseLockPrefix() && chance(2));
        if (instruction.isStringInstruction() && !chance(3)) {
            set(Register.RCX, (chance(8) ? 0 : random.nextInt(12)) | junk());
            instruction.setRepnePrefix(
                    info.canUseRepnePrefix() && Forms.nameOf(info).matches("(CMPS|SCAS).") && chance(2));
            instruction.setRepePrefix(!instruction.getRepnePrefix());
        }
    }
}
