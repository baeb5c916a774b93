package dev.backstep.recorder.translate;

import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfo;
import com.github.icedland.iced.x86.info.OpAccess;
import com.github.icedland.iced.x86.info.UsedRegister;
import dev.backstep.recorder.step.Form;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A copy of one instruction whose operands are being rewritten. Where it names a register that the recorder holds, a
 * stand-in is loaded from that register's slot, and stored back if the instruction writes it.
 */
final class Operands {
    static final int RESERVED = 1 << SCRATCH | 1 << LOG;

    final Instruction instruction;
    /** The index of its memory operand, or -1. */
    final int memoryOperand;

    // Sets of registers, as bit masks.
    final int used;
    final int written;
    final int usedVectors;
    final boolean namesHighByte;
    /** Whether it may write to memory that an operand names. */
    final boolean stores;

    private final Draft draft;
    private final Form form;
    private final int read;
    private final int[] standIns = new int[16];
    private int displaced = RESERVED;
    private int operandAddress = Memory.NONE;
    private @Nullable Memory usable;
    private boolean rewritten;

    Operands(Draft draft, Form form, InstructionInfo info) {
        this.draft = draft;
        this.form = form;
        instruction = form.instruction().copy();
        int reads = 0;
        int writes = 0;
        int vectors = 0;
        for (UsedRegister use : info.getUsedRegisters()) {
            int register = use.getRegister();
            if (Register.isGPR(register)) {
                int bit = 1 << Form.numberOf(register);
                boolean whole = use.getAccess() == OpAccess.WRITE && Register.getSize(register) >= 4;
                reads |= whole && !keepsOldValue() ? 0 : bit;
                writes |= use.getAccess() == OpAccess.READ || use.getAccess() == OpAccess.COND_READ ? 0 : bit;
            } else if (Register.isVectorRegister(register)) {
                vectors |= 1 << Register.getNumber(register);
            }
        }
        int memory = -1;
        int named = 0;
        boolean high = false;
        for (int i = 0; i < instruction.getOpCount(); i++) {
            if (instruction.getOpKind(i) == OpKind.MEMORY) {
                memory = i;
                named |= addressRegisters();
            } else if (isGeneral(i)) {
                named |= 1 << Form.numberOf(instruction.getOpRegister(i));
                high |= Form.isHighByte(instruction.getOpRegister(i));
            }
        }
        read = reads | (named & ~writes);
        written = writes;
        used = read | written;
        usedVectors = vectors;
        memoryOperand = memory;
        namesHighByte = high;
        int access = info.getOp0Access();
        stores = (memory == 0 || instruction.getOp0Kind() == OpKind.MEMORY_ESRDI)
                && access != OpAccess.READ
                && access != OpAccess.COND_READ
                && access != OpAccess.NO_MEM_ACCESS;
        Arrays.fill(standIns, Memory.NONE);
    }

    /** The registers that make up its memory operand's address. */
    int addressRegisters() {
        return bitOf(form.instruction().getMemoryBase())
                | bitOf(form.instruction().getMemoryIndex());
    }

    /** Whether a register operand needs a stand-in. */
    boolean namesReserved() {
        for (int i = 0; i < instruction.getOpCount(); i++) {
            if (isGeneral(i) && (bitOf(instruction.getOpRegister(i)) & RESERVED) != 0) {
                return true;
            }
        }
        return false;
    }

    /** From now on this register, whose value is in its slot, needs a stand-in too. */
    void displace(int register) {
        displaced |= 1 << register;
    }

    /** Makes the memory operand usable where the code will run, and returns it. */
    Memory address() {
        // A stand-in may itself be a reserved register, and must not be renamed in its turn.
        if (usable == null) {
            usable = rewriteAddress();
        }
        return usable;
    }

    private Memory rewriteAddress() {
        if (instruction.getMemoryBase() == Register.EIP) {
            throw new Draft.Unsuited();
        }
        if (instruction.getMemoryBase() == Register.RIP) {
            operandAddress = draft.borrow();
            draft.loadAddress(operandAddress, instruction.getMemoryDisplacement64());
            instruction.setMemoryBase(Register.RAX + operandAddress);
            instruction.setMemoryDisplacement64(0);
            instruction.setMemoryDisplSize(0);
            rewritten = true;
        } else {
            instruction.setMemoryBase(renamed(instruction.getMemoryBase(), false));
            instruction.setMemoryIndex(renamed(instruction.getMemoryIndex(), false));
        }
        int base = instruction.getMemoryBase();
        int index = instruction.getMemoryIndex();
        int segment = instruction.getMemorySegment();
        return new Memory(
                Register.isGPR(base) ? Form.numberOf(base) : Memory.NONE,
                Register.isGPR(index) ? Form.numberOf(index) : Memory.NONE,
                instruction.getRawMemoryIndexScale(),
                instruction.getMemoryDisplacement32(),
                segment == Register.FS ? 0x64 : segment == Register.GS ? 0x65 : 0,
                Register.isGPR32(base) || Register.isGPR32(index) || instruction.getMemoryDisplSize() == 4);
    }

    /** Frees the registers that {@link #address} borrowed. They keep their values until they are borrowed again. */
    void dropAddress() {
        usable = null;
        if (operandAddress != Memory.NONE) {
            draft.giveBack(operandAddress);
            operandAddress = Memory.NONE;
        }
        for (int register = 0; register < standIns.length; register++) {
            if (standIns[register] != Memory.NONE) {
                draft.giveBack(standIns[register]);
                standIns[register] = Memory.NONE;
            }
        }
    }

    void redirect(Memory copy) {
        Draft.point(instruction, copy);
        rewritten = true;
    }

    /** Gives every register operand its stand-in. */
    void renameRegisters() {
        for (int i = 0; i < instruction.getOpCount(); i++) {
            if (isGeneral(i)) {
                instruction.setOpRegister(i, renamed(instruction.getOpRegister(i), true));
            }
        }
    }

    /** The same operation on a register in place of the memory operand. It may have no encoding. */
    Instruction onRegister(int register, int bytes) {
        Instruction copy = instruction.copy();
        copy.setOpKind(memoryOperand, OpKind.REGISTER);
        copy.setOpRegister(memoryOperand, sized(register, bytes));
        copy.setMemoryBase(Register.NONE);
        copy.setSegmentPrefix(Register.NONE);
        copy.setLockPrefix(false);
        copy.setXacquirePrefix(false);
        copy.setXreleasePrefix(false);
        return copy;
    }

    /** Adds the instruction as it now stands. */
    void add() {
        if (rewritten) {
            draft.add(instruction);
        } else {
            draft.code.put(form.recipe().code());
        }
    }

    /** Where the program's register is, now that the operands have their stand-ins. */
    int placeOf(int register) {
        if ((displaced >>> register & 1) == 0) {
            return register;
        }
        return standIn(register, false);
    }

    /** Stores the stand-ins that the instruction wrote. */
    void storeBack() {
        for (int rest = written & displaced; rest != 0; rest &= rest - 1) {
            int register = Integer.numberOfTrailingZeros(rest);
            draft.code.store(draft.slot(register), standIns[register], 8);
        }
    }

    /** bsf and bsr leave their destination alone when the source is zero, and rdssp when there is no shadow stack. */
    private boolean keepsOldValue() {
        int mnemonic = instruction.getMnemonic();
        return mnemonic == Mnemonic.BSF
                || mnemonic == Mnemonic.BSR
                || mnemonic == Mnemonic.RDSSPD
                || mnemonic == Mnemonic.RDSSPQ;
    }

    private int renamed(int register, boolean mayShare) {
        if ((bitOf(register) & displaced) == 0) {
            return register;
        }
        if (Form.isHighByte(register)) {
            throw new Draft.Unsuited();
        }
        rewritten = true;
        return sized(standIn(Form.numberOf(register), mayShare), Register.getSize(register));
    }

    private int standIn(int register, boolean mayShare) {
        if (standIns[register] == Memory.NONE) {
            boolean isRead = (read >>> register & 1) != 0;
            // A result may go to a register that only served to address the operand.
            int other = operandAddress != Memory.NONE ? operandAddress : standIns[register == LOG ? SCRATCH : LOG];
            boolean shares = mayShare && !isRead && other != Memory.NONE && Integer.bitCount(written & displaced) == 1;
            standIns[register] = shares ? other : draft.borrow();
            if (isRead) {
                draft.code.load(standIns[register], draft.slot(register), 8);
            }
        }
        return standIns[register];
    }

    private boolean isGeneral(int operand) {
        return instruction.getOpKind(operand) == OpKind.REGISTER && Register.isGPR(instruction.getOpRegister(operand));
    }

    private static int bitOf(int register) {
        return Register.isGPR(register) ? 1 << Form.numberOf(register) : 0;
    }

    private static int sized(int number, int bytes) {
        return switch (bytes) {
            case 1 -> number < 4 ? Register.AL + number : Register.SPL + number - 4;
            case 2 -> Register.AX + number;
            case 4 -> Register.EAX + number;
            default -> Register.RAX + number;
        };
    }
}
