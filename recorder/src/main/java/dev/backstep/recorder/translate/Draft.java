package dev.backstep.recorder.translate;

import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.enc.Encoder;
import dev.backstep.arch.x86.X86Words;
import java.util.ArrayList;
import java.util.List;
import org.agrona.collections.IntArrayList;

/** A {@link Template} being written: its code, the registers that it has borrowed, and its places in the log. */
final class Draft {
    /** The registers to borrow, those that compilers use least first. */
    private static final int[] SPARE = {9, 8, 15, 14, 13, 12, 6, 7, 3, 1, 2, 0};
    /** An instruction that names ah, ch, dh or bh cannot name a register that needs a REX prefix. */
    private static final int WITHOUT_REX = 0b1111;

    /** The instruction has a shape that is left to the stepper. */
    static final class Unsuited extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Unsuited() {
            super(null, null, false, false);
        }
    }

    final Assembler code = new Assembler(false);
    final Layout layout;

    private final Assembler encoded = new Assembler(false);
    private Encoder encoder = newEncoder();
    private final IntArrayList logSites = new IntArrayList();
    private final List<Template.Save> saves = new ArrayList<>();
    private final IntArrayList addressSites = new IntArrayList();

    // Sets of general registers, as bit masks.
    private int allowed;
    private int spilled;
    private int free;

    /** Where the latest store to the start of the instruction's log ends. */
    private int plainLogEnd;

    Draft(Layout layout) {
        this.layout = layout;
    }

    /** Starts on an instruction that uses these general registers. */
    void restart(int used, boolean withoutRex) {
        code.restart(0);
        logSites.clear();
        saves.clear();
        addressSites.clear();
        allowed = ~used & (withoutRex ? WITHOUT_REX : -1);
        spilled = 0;
        plainLogEnd = 0;
        free = withoutRex ? 0 : 1 << SCRATCH;
    }

    /** Gives back what was borrowed. */
    byte[] finish(boolean stores) {
        for (int rest = spilled; rest != 0; rest &= rest - 1) {
            int register = Integer.numberOfTrailingZeros(rest);
            code.load(register, slot(register), 8);
        }
        boolean shrinks = logSites.size() == 1
                && plainLogEnd != 0
                && !code.hasJumps()
                && (saves.isEmpty() || saves.get(saves.size() - 1).after() < plainLogEnd);
        return Template.encode(
                code, logSites, addressSites, saves, (stores ? Template.STORES : 0) | (shrinks ? Template.SHRINKS : 0));
    }

    /** A register to work in: the scratch register, or else one that is spilled for the purpose. */
    int borrow() {
        if (free != 0) {
            int register = (free & 1 << SCRATCH) != 0 ? SCRATCH : Integer.numberOfTrailingZeros(free);
            free &= ~(1 << register);
            return register;
        }
        for (int register : SPARE) {
            if ((allowed >>> register & 1) != 0) {
                spill(register);
                return register;
            }
        }
        throw new Unsuited();
    }

    void giveBack(int register) {
        free |= 1 << register;
    }

    /** Saves a register, and restores it at the end. */
    void spill(int register) {
        save(register);
        spilled |= 1 << register;
        allowed &= ~(1 << register);
    }

    /** Saves a register that the instruction changes, for the case that it then faults. */
    void save(int register) {
        code.store(slot(register), register, 8);
        saved(register, 1, layout.slot(register));
    }

    /** Saves the status flags by way of rax, which must have been spilled. */
    void saveFlags() {
        code.flagsToAx();
        code.store(Memory.absolute(layout.flagsSlot()), X86Words.RAX, 4);
        saved(X86Words.FLAGS, 1, layout.flagsSlot());
    }

    void restoreFlags() {
        code.load(X86Words.RAX, Memory.absolute(layout.flagsSlot()), 4);
        code.flagsFromAx();
    }

    void saved(int word, int words, int slot) {
        saves.add(new Template.Save(code.size(), word, words, slot));
    }

    Memory slot(int register) {
        return Memory.absolute(layout.slot(register));
    }

    /** Loads the address that lies at an offset from the instruction's own. */
    void loadAddress(int register, long offset) {
        code.moveWide(register, offset);
        addressSites.addInt(code.size() - Long.BYTES);
    }

    /** Returns the site of a jump that is taken if the direction flag is set. Changes al, rsi and the status flags. */
    int jumpIfDownwards() {
        code.moveNarrow(X86Words.RSI, layout.scratch());
        code.put(0xac); // lodsb
        code.withConstant(Assembler.COMPARE_CONSTANT, 4, X86Words.RSI, layout.scratch());
        return code.jumpIf(Assembler.BELOW);
    }

    /** Logs a register's low 1, 2, 4 or 8 bytes. */
    void log(int offset, int register, int bytes) {
        if (Integer.bitCount(bytes) != 1) {
            throw new Unsuited();
        }
        code.store(Memory.log(offset), register, bytes);
        markLogSite();
        plainLogEnd = offset == 0 ? code.size() : 0;
    }

    /** The last four bytes are a displacement into the log. */
    void markLogSite() {
        logSites.addInt(code.size() - Integer.BYTES);
    }

    void logMemory(int offset, Memory from, int bytes, int through) {
        for (int done = 0; done < bytes; ) {
            int piece = Integer.highestOneBit(Math.min(bytes - done, Long.BYTES));
            code.load(through, from.plus(done), piece);
            log(offset + done, through, piece);
            done += piece;
        }
    }

    /** Adds any instruction. Returns false, having added nothing, if it has no encoding. */
    boolean tryAdd(Instruction instruction) {
        encoded.restart(0);
        if (encoder.tryEncode(instruction, 0) instanceof String) {
            encoder = newEncoder();
            return false;
        }
        if (instruction.getMemoryBase() == Register.EAX + LOG) {
            logSites.addInt(code.size() + encoder.getConstantOffsets().displacementOffset);
        }
        code.put(encoded.buffer(), 0, encoded.size());
        return true;
    }

    void add(Instruction instruction) {
        if (!tryAdd(instruction)) {
            throw new Unsuited();
        }
    }

    /** Adds a move between a register, as the decoder names it, and memory. */
    void move(int opcode, int register, Memory memory, boolean toMemory) {
        Instruction move = new Instruction();
        move.setCode(opcode);
        move.setOpKind(toMemory ? 0 : 1, OpKind.MEMORY);
        move.setOpKind(toMemory ? 1 : 0, OpKind.REGISTER);
        move.setOpRegister(toMemory ? 1 : 0, register);
        point(move, memory);
        add(move);
    }

    /** Stores the low 4 to 64 bytes of a vector register, in the older encoding where that keeps the CPU's pace. */
    void storeVector(Memory to, int number, int bytes, boolean legacy) {
        boolean extended = number > 15;
        int opcode = switch (bytes) {
            case 4 -> extended ? Code.EVEX_VMOVSS_M32_K1_XMM : legacy ? Code.MOVSS_XMMM32_XMM : Code.VEX_VMOVSS_M32_XMM;
            case 8 -> extended ? Code.EVEX_VMOVSD_M64_K1_XMM : legacy ? Code.MOVSD_XMMM64_XMM : Code.VEX_VMOVSD_M64_XMM;
            case 16 ->
                extended
                        ? Code.EVEX_VMOVUPS_XMMM128_K1Z_XMM
                        : legacy ? Code.MOVUPS_XMMM128_XMM : Code.VEX_VMOVUPS_XMMM128_XMM;
            case 32 -> extended ? Code.EVEX_VMOVUPS_YMMM256_K1Z_YMM : Code.VEX_VMOVUPS_YMMM256_YMM;
            case 64 -> Code.EVEX_VMOVUPS_ZMMM512_K1Z_ZMM;
            default -> throw new Unsuited();
        };
        move(opcode, vector(number, bytes), to, true);
    }

    /** Loads 16, 32 or 64 bytes. A load of 16 leaves the rest of the register alone. */
    void loadVector(int number, Memory from, int bytes) {
        int opcode = bytes == 16
                ? Code.MOVUPS_XMM_XMMM128
                : bytes == 64
                        ? Code.EVEX_VMOVUPS_ZMM_K1Z_ZMMM512
                        : number > 15 ? Code.EVEX_VMOVUPS_YMM_K1Z_YMMM256 : Code.VEX_VMOVUPS_YMM_YMMM256;
        move(opcode, vector(number, bytes), from, false);
    }

    /** Makes this the instruction's memory operand. */
    static void point(Instruction instruction, Memory memory) {
        int first = memory.narrow() ? Register.EAX : Register.RAX;
        instruction.setMemoryBase(memory.base() == Memory.NONE ? Register.NONE : first + memory.base());
        instruction.setMemoryIndex(memory.index() == Memory.NONE ? Register.NONE : first + memory.index());
        instruction.setRawMemoryIndexScale(memory.scale());
        long displacement = memory.displacement();
        instruction.setMemoryDisplacement64(memory.narrow() ? displacement & 0xffff_ffffL : displacement);
        instruction.setMemoryDisplSize(memory.narrow() ? 4 : 8);
        int segment = memory.segment();
        instruction.setSegmentPrefix(segment == 0 ? Register.NONE : segment == 0x64 ? Register.FS : Register.GS);
    }

    private static int vector(int number, int bytes) {
        return number + (bytes == 64 ? Register.ZMM0 : bytes == 32 ? Register.YMM0 : Register.XMM0);
    }

    private Encoder newEncoder() {
        return new Encoder(64, value -> encoded.put(value));
    }
}
