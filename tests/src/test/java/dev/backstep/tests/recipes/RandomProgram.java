package dev.backstep.tests.recipes;

import static com.github.icedland.iced.x86.Register.EAX;
import static com.github.icedland.iced.x86.Register.ECX;
import static com.github.icedland.iced.x86.Register.EDX;
import static com.github.icedland.iced.x86.Register.R10;
import static com.github.icedland.iced.x86.Register.RAX;
import static com.github.icedland.iced.x86.Register.RBP;
import static com.github.icedland.iced.x86.Register.RCX;
import static com.github.icedland.iced.x86.Register.RDI;
import static com.github.icedland.iced.x86.Register.RDX;
import static com.github.icedland.iced.x86.Register.RSI;
import static com.github.icedland.iced.x86.Register.RSP;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import dev.backstep.tests.recipes.Assembly.Address;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/**
 * A static x86-64 program of random instructions, which does the same on every run. Its data and stack lie in one page,
 * the arena. A signal handler skips any instruction that faults, so faults come halfway through blocks. Saved
 * floating-point state holds code addresses and CPU bookkeeping, so it goes in areas of its own, which the program
 * prints at its end.
 */
final class RandomProgram {
    static final long TEXT = 0x1000_0000;
    static final long CONSTANTS = 0x2000_0000;
    static final long INDEXES = CONSTANTS + 0x1100;
    static final long LOW_MASKS = INDEXES + 0x200;
    static final long ARENA = 0x3000_0000;
    static final int ARENA_BYTES = 4096;
    static final long SAVES = 0x4000_0000;
    static final int SAVES_BYTES = 4 * 4096;
    static final long FS_BASE = 0x1000;
    static final long GS_BASE = 0x23040;

    private static final long LENGTHS = CONSTANTS + 0x2000;
    private static final long SETTINGS = LOW_MASKS + 0x200;
    private static final long PASSES_LEFT = SAVES + SAVES_BYTES;
    private static final int SIGNAL_STACK_BYTES = 0x10000;
    private static final int SAVED_RIP = 168;
    private static final int PAGE = 4096;

    private final Random random;
    private final Assembly text = new Assembly(TEXT);
    private final ByteBuffer constants = buffer((int) (LENGTHS - CONSTANTS));
    private final boolean faultsAfterEach;

    private RandomProgram(long seed, boolean faultsAfterEach) {
        this.random = new Random(seed);
        this.faultsAfterEach = faultsAfterEach;
    }

    /** Writes a program that runs the given forms and {@code more} integer ones, in random order, several times over. */
    static Path write(long seed, List<OpCodeInfo> forms, int more, int passes) {
        RandomProgram program = new RandomProgram(seed, false);
        List<OpCodeInfo> all = new ArrayList<>(forms);
        for (int i = 0; i < more; i++) {
            all.add(Forms.INTEGER.get(program.random.nextInt(Forms.INTEGER.size())));
        }
        Collections.shuffle(all, program.random);
        return program.link(program.assemble(all, passes));
    }

    /**
     * Writes a program that runs the given forms, with a fault after each. Replay computes registers, and so would hide
     * that generated code left a wrong one which is soon overwritten; but a fault puts the real ones into the journal.
     */
    static Path writeWithFaults(long seed, List<OpCodeInfo> forms) {
        RandomProgram program = new RandomProgram(seed, true);
        List<OpCodeInfo> all = new ArrayList<>(forms);
        Collections.shuffle(all, program.random);
        return program.link(program.assemble(all, 1));
    }

    private static ByteBuffer buffer(int bytes) {
        return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private void set(int register, long value) {
        text.emit(Code.MOV_R64_IMM64, register, value);
    }

    private void syscall(int number, long first, long second, long third) {
        set(RAX, number);
        set(RDI, first);
        set(RSI, second);
        set(RDX, third);
        text.emit(Code.SYSCALL);
    }

    /** Returns the entry point. */
    private long assemble(List<OpCodeInfo> forms, int passes) {
        long handler = text.here();
        text.emit(Code.MOV_R64_RM64, RAX, Address.at(RDX, SAVED_RIP));
        text.emit(Code.MOVZX_R32_RM8, EAX, Address.at(RAX, LENGTHS - TEXT));
        text.emit(Code.ADD_RM64_R64, Address.at(RDX, SAVED_RIP), RAX);
        text.emit(Code.RETNQ);
        long restorer = text.here();
        set(RAX, 15);
        text.emit(Code.SYSCALL);

        long entry = text.here();
        set(RSP, ARENA + 2048);
        constants.position((int) (SETTINGS - CONSTANTS));
        constants.putLong(PASSES_LEFT + PAGE).putLong(0).putLong(SIGNAL_STACK_BYTES);
        constants.putLong(handler).putLong(0x0c000004).putLong(restorer).putLong(0);
        syscall(131, SETTINGS, 0, 0);
        set(R10, 8);
        for (int signal : new int[] {4, 7, 8, 11}) {
            syscall(13, signal, SETTINGS + 24, 0);
        }
        syscall(158, 0x1002, FS_BASE, 0);
        syscall(158, 0x1001, GS_BASE, 0);
        text.emit(Code.MOV_RM32_IMM32, Address.absolute(PASSES_LEFT), (long) passes);
        long top = text.here();
        for (OpCodeInfo form : forms) {
            place(form);
            if (faultsAfterEach) {
                text.emit(Code.UD2);
            }
        }
        text.emit(Code.DEC_RM32, Address.absolute(PASSES_LEFT));
        text.emit(Code.JNE_REL32_64, top);
        syscall(1, 1, SAVES, SAVES_BYTES);
        syscall(60, 0, 0, 0);
        return entry;
    }

    private void place(OpCodeInfo form) {
        switch (random.nextInt(60)) {
            case 0, 1, 2, 3, 4, 5 -> branchOver(Code.JO_REL32_64 + 3 * random.nextInt(16), 6);
            case 6 ->
                branchOver(
                        pick(
                                Code.LOOP_REL8_64_RCX,
                                Code.LOOPE_REL8_64_RCX,
                                Code.LOOPNE_REL8_64_RCX,
                                Code.JRCXZ_REL8_64),
                        2);
            case 7 -> branchOver(pick(Code.LOOP_REL8_64_ECX, Code.JECXZ_REL8_64), 3);
            case 8 -> call();
            case 9 -> frame();
            case 10 -> controls();
            case 11 -> savedState();
            default -> {}
        }
        RandomOperands.emit(random, text, form);
    }

    private int pick(int... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private void branchOver(int code, int length) {
        Assembly skipped = text.after(length);
        RandomOperands.emit(random, skipped, Forms.INTEGER.get(random.nextInt(Forms.INTEGER.size())));
        text.emit(code, skipped.here());
        text.append(skipped);
    }

    /** Calls a bare return, directly or through a register or memory, and jumps likewise. */
    private void call() {
        long function = text.here() + 5;
        boolean pops = random.nextBoolean();
        text.emit(Code.JMP_REL32_64, function + (pops ? 3 : 1));
        if (pops) {
            text.emit(Code.RETNQ_IMM16, 8L * random.nextInt(4));
        } else {
            text.emit(Code.RETNQ);
        }
        int register = RAX + (5 + random.nextInt(15)) % 16;
        set(RSP, RandomOperands.inArena(random, 8));
        set(register, function);
        Address slot = random.nextBoolean() ? Address.at(RSP, -8) : Address.absolute(RandomOperands.inArena(random, 8));
        text.emit(Code.MOV_RM64_R64, slot, register);
        switch (random.nextInt(4)) {
            case 0 -> text.emit(Code.CALL_REL32_64, function);
            case 1 -> text.emit(Code.CALL_RM64, register);
            case 2 -> text.emit(Code.CALL_RM64, slot);
            default -> {
                Assembly jump = text.after(10);
                jump.emit(Code.MOV_RM64_R64, slot, register);
                jump.emit(Code.JMP_RM64, random.nextBoolean() ? slot : register);
                set(register, jump.here());
                text.append(jump);
            }
        }
    }

    private void frame() {
        set(RSP, RandomOperands.inArena(random, 8));
        set(RBP, RandomOperands.inArena(random, 8));
        if (random.nextBoolean()) {
            text.emit(Code.ENTERQ_IMM16_IMM8, (long) random.nextInt(100), (long) pick(0, 0, 1, 3));
        }
        text.emit(pick(Code.ADD_RM64_IMM8, Code.SUB_RM64_IMM8, Code.AND_RM64_IMM8), RSP, -16L);
        text.emit(pick(Code.LEAVEQ, Code.LEAVEQ, Code.LEAVEW));
    }

    /** Sets flags and floating-point modes to anything that raises no trap. */
    private void controls() {
        Address slot = Address.absolute(RandomOperands.inArena(random, 8));
        switch (random.nextInt(6)) {
            case 0 -> {
                set(RSP, RandomOperands.inArena(random, 8));
                text.emit(Code.PUSHQ_IMM32, random.nextInt() & 0x200cd5L);
                text.emit(pick(Code.POPFQ, Code.POPFQ, Code.POPFW));
            }
            case 1 -> {
                text.emit(Code.MOV_RM32_IMM32, slot, (random.nextInt() & 0xe040L) | 0x1f80);
                text.emit(Code.LDMXCSR_M32, slot);
            }
            case 2 -> {
                text.emit(Code.MOV_RM32_IMM32, slot, (random.nextInt() & 0xc00L) | 0x37f);
                text.emit(Code.FLDCW_M2BYTE, slot);
            }
            case 3 -> {
                set(RAX, pick(0, 0x80000000));
                text.emit(Code.CPUID);
                text.emit(Code.NOPD);
            }
            case 4 -> {
                set(RAX, RandomOperands.inArena(random, 64));
                if (Forms.has("clzero") && random.nextBoolean()) {
                    text.emit(Code.CLZEROQ);
                } else if (Forms.has("movdir64b")) {
                    text.emit(Code.MOVDIR64B_R64_M512, RAX, Address.absolute(CONSTANTS + random.nextInt(1000)));
                }
            }
            default -> text.emit(Code.UD2);
        }
    }

    /** Saves state, changes some, and restores it. */
    private void savedState() {
        int[][] pairs = {
            {Code.XSAVE64_MEM, Code.XRSTOR64_MEM},
            {Forms.has("xsavec") ? Code.XSAVEC_MEM : Code.XSAVE_MEM, Code.XRSTOR_MEM},
            {Code.FXSAVE64_M512BYTE, Code.FXRSTOR64_M512BYTE},
            {Code.FNSAVE_M108BYTE, Code.FRSTOR_M108BYTE},
            {Code.FNSTENV_M28BYTE, Code.FLDENV_M28BYTE}
        };
        int kind = random.nextInt(pairs.length);
        long components = pick(0xe7, 0xe6, 0x7, 0x3, 0x22);
        for (int code : pairs[kind]) {
            text.emit(Code.MOV_R32_IMM32, EAX, components);
            text.emit(Code.MOV_R32_IMM32, EDX, 0L);
            set(RCX, SAVES + (long) PAGE * Math.min(kind, 3));
            text.emit(code, Address.at(RCX, 0));
            RandomOperands.emit(random, text, Forms.ALL.get(random.nextInt(Forms.ALL.size())));
        }
        text.emit(Code.XOR_R32_RM32, ECX, ECX);
    }

    @SuppressWarnings("ByteBufferBackingArray") // Each buffer comes from allocate.
    private Path link(long entry) {
        ByteBuffer arena = buffer(ARENA_BYTES);
        while (arena.hasRemaining()) {
            arena.putLong(RandomOperands.value(random));
        }
        for (constants.position(0); constants.position() < INDEXES - CONSTANTS; ) {
            constants.putLong(RandomOperands.value(random));
        }
        random.ints(64, -60, 60).forEach(constants::putInt);
        random.longs(32, -60, 60).forEach(constants::putLong);
        for (int bits = 0; bits < 32; bits++) {
            constants.putLong((1L << bits) - 1);
        }
        byte[] readOnly = buffer(constants.capacity() + text.lengths.size())
                .put(constants.array())
                .put(text.lengths.toByteArray())
                .array();
        byte[][] contents = {
            text.code.toByteArray(), readOnly, arena.array(), new byte[SAVES_BYTES + PAGE + SIGNAL_STACK_BYTES]
        };
        long[] addresses = {TEXT, CONSTANTS, ARENA, SAVES};
        int[] permissions = {5, 4, 6, 6};

        ByteBuffer elf = buffer(5 * PAGE + contents[0].length + contents[1].length + ARENA_BYTES + contents[3].length);
        elf.putLong(0x010102464c457fL)
                .putLong(0)
                .putShort((short) 2)
                .putShort((short) 62)
                .putInt(1);
        elf.putLong(entry).putLong(64).putLong(0).putInt(0).putShort((short) 64).putShort((short) 56);
        elf.putShort((short) contents.length).position(64);
        int offset = PAGE;
        for (int i = 0; i < contents.length; i++) {
            elf.putInt(1)
                    .putInt(permissions[i])
                    .putLong(offset)
                    .putLong(addresses[i])
                    .putLong(addresses[i]);
            elf.putLong(contents[i].length)
                    .putLong(contents[i].length)
                    .putLong(PAGE)
                    .put(offset, contents[i]);
            offset += (contents[i].length + PAGE - 1) & -PAGE;
        }
        try {
            Path program = Files.write(Scratch.path("random"), elf.array());
            program.toFile().setExecutable(true);
            return program;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
