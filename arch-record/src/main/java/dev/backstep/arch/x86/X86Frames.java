package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import com.github.icedland.iced.x86.info.UsedRegister;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.recipe.Flow;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds the frame of a function that has no unwind table, by following its control flow from the entry and noting
 * which registers lie at a known distance from the canonical frame address, and where the caller's are saved.
 */
final class X86Frames {
    private static final long UNKNOWN = Long.MIN_VALUE;
    private static final int MAX_INSTRUCTIONS = 20_000;
    private static final int MAX_PROLOGUE_INSTRUCTIONS = 8;

    private final int bitness;
    private final int slot;
    private final RegisterSet set;
    private final List<Register> calleeSaved;
    private final byte[] code;
    private final InstructionInfoFactory infos = new InstructionInfoFactory();

    X86Frames(int bitness, RegisterSet set, List<Register> calleeSaved, byte[] code) {
        this.bitness = bitness;
        this.slot = bitness / 8;
        this.set = set;
        this.calleeSaved = calleeSaved;
        this.code = code;
    }

    /** Each general register's distance from the frame address, and that of its saved value, at one offset. */
    private static final class State {
        final long[] values = new long[16];
        final long[] saves = new long[16];
        int changed;
        int offset;

        State at(int newOffset) {
            State copy = new State();
            System.arraycopy(values, 0, copy.values, 0, values.length);
            System.arraycopy(saves, 0, copy.saves, 0, saves.length);
            copy.changed = changed;
            copy.offset = newOffset;
            return copy;
        }

        long plus(int word, long distance) {
            return word < 0 || values[word] == UNKNOWN ? UNKNOWN : values[word] + distance;
        }

        void set(int word, long value) {
            values[word] = value;
            changed |= 1 << word;
        }
    }

    Optional<FrameRule> ruleAt(int offset) {
        State entry = new State();
        Arrays.fill(entry.values, UNKNOWN);
        Arrays.fill(entry.saves, UNKNOWN);
        entry.values[X86Words.RSP] = -slot;
        Deque<State> pending = new ArrayDeque<>(List.of(entry));
        BitSet seen = new BitSet();
        State atTable = null;
        int budget = MAX_INSTRUCTIONS;
        while (!pending.isEmpty()) {
            State state = pending.poll();
            while (state.offset != offset && state.offset < code.length && !seen.get(state.offset) && budget-- > 0) {
                Instruction instruction = X86Disassembler.decode(bitness, code, state.offset, state.offset);
                seen.set(state.offset, state.offset + Math.max(1, instruction.getLength()));
                Flow flow = X86Recipes.flowOf(instruction);
                long target = instruction.getNearBranchTarget();
                boolean jumps = flow == Flow.JUMP;
                if ((jumps || flow == Flow.BRANCH) && target >= 0 && target < code.length) {
                    pending.add(state.at((int) target));
                }
                boolean indirect = flow == Flow.INDIRECT_JUMP;
                if (indirect && (atTable == null || state.values[X86Words.RSP] != -slot)) {
                    atTable = state.at(0);
                }
                if (jumps || indirect || flow == Flow.RETURN || instruction.isInvalid()) {
                    break;
                }
                apply(instruction, flow.isCall(), state);
                state.offset += instruction.getLength();
            }
            if (state.offset == offset) {
                return rule(state);
            }
            // Code that no direct jump reaches is taken for the cases of a jump table.
            if (pending.isEmpty() && atTable != null && budget > 0 && seen.nextClearBit(0) < code.length) {
                pending.add(atTable.at(seen.nextClearBit(0)));
            }
        }
        return Optional.empty();
    }

    /** As GDB has it: an optional endbr, an optional stack realignment, then the push and set of the frame pointer. */
    int prologueBytes() {
        int offset = 0;
        int afterPush = 0;
        for (int i = 0; i < MAX_PROLOGUE_INSTRUCTIONS && offset < code.length; i++) {
            Instruction instruction = X86Disassembler.decode(bitness, code, offset, offset);
            offset += instruction.getLength();
            int mnemonic = instruction.getMnemonic();
            int first = general(instruction, 0);
            if (afterPush > 0) {
                boolean sets = mnemonic == Mnemonic.MOV && first == X86Words.RBP;
                return sets && general(instruction, 1) == X86Words.RSP ? offset : afterPush;
            }
            if (mnemonic == Mnemonic.PUSH && first == X86Words.RBP) {
                afterPush = offset;
            } else if (!(mnemonic == Mnemonic.ENDBR64
                    || mnemonic == Mnemonic.ENDBR32
                    || mnemonic == Mnemonic.PUSH
                    || (mnemonic == Mnemonic.AND && first == X86Words.RSP)
                    || (mnemonic == Mnemonic.LEA
                            && X86Operands.generalWord(instruction.getMemoryBase()) == X86Words.RSP))) {
                break;
            }
        }
        return afterPush;
    }

    private Optional<FrameRule> rule(State state) {
        Map<Register, Long> saved = new HashMap<>(Map.of(set.pc(), (long) -slot));
        for (Register register : calleeSaved) {
            if (state.saves[register.word()] != UNKNOWN) {
                saved.put(register, state.saves[register.word()]);
            }
        }
        for (int word : new int[] {X86Words.RBP, X86Words.RSP, X86Words.RBX, X86Words.R10, X86Words.RCX}) {
            if (state.values[word] != UNKNOWN) {
                return Optional.of(new FrameRule(set.owner(word).orElseThrow(), -state.values[word], saved));
            }
        }
        return Optional.empty();
    }

    private void apply(Instruction instruction, boolean isCall, State state) {
        int mnemonic = instruction.getMnemonic();
        int first = general(instruction, 0);
        int second = general(instruction, 1);
        boolean immediate = instruction.getOpCount() == 2 && X86Operands.isImmediate(instruction.getOp1Kind());
        if (isCall) {
            for (int word = 0; word < 16; word++) {
                Register register = set.owner(word).orElse(set.sp());
                if (word != X86Words.RSP && !calleeSaved.contains(register)) {
                    state.set(word, UNKNOWN);
                }
            }
        } else if (mnemonic == Mnemonic.LEAVE) {
            state.set(X86Words.RSP, state.plus(X86Words.RBP, slot));
            restore(state, X86Words.RBP, state.values[X86Words.RBP]);
        } else if (instruction.getStackPointerIncrement() != 0 && instruction.getCode() != Code.ENTERQ_IMM16_IMM8) {
            long before = state.values[X86Words.RSP];
            state.set(X86Words.RSP, state.plus(X86Words.RSP, instruction.getStackPointerIncrement()));
            if (mnemonic == Mnemonic.PUSH && first >= 0) {
                save(state, first, state.values[X86Words.RSP]);
            } else if (mnemonic == Mnemonic.POP && first >= 0) {
                restore(state, first, before);
            }
        } else if ((mnemonic == Mnemonic.ADD || mnemonic == Mnemonic.SUB) && first >= 0 && immediate) {
            long amount = bitness == 32 ? (int) instruction.getImmediate(1) : instruction.getImmediate(1);
            state.set(first, state.plus(first, mnemonic == Mnemonic.ADD ? amount : -amount));
        } else if (mnemonic == Mnemonic.LEA && first >= 0) {
            state.set(first, address(instruction, state));
        } else if (mnemonic == Mnemonic.MOV && first >= 0 && second >= 0) {
            state.set(first, state.values[second]);
        } else if (mnemonic == Mnemonic.MOV && second >= 0 && instruction.getOp0Kind() == OpKind.MEMORY) {
            save(state, second, address(instruction, state));
        } else {
            for (UsedRegister used : infos.getInfo(instruction).getUsedRegisters()) {
                int word = X86Operands.generalWord(used.getRegister());
                if (word >= 0 && X86Operands.writes(used.getAccess())) {
                    state.set(word, UNKNOWN);
                }
            }
        }
    }

    private static void save(State state, int word, long at) {
        if ((state.changed >> word & 1) == 0 && state.saves[word] == UNKNOWN) {
            state.saves[word] = at;
        }
    }

    private static void restore(State state, int word, long from) {
        state.set(word, UNKNOWN);
        if (state.saves[word] == from) {
            state.saves[word] = UNKNOWN;
        }
    }

    private long address(Instruction instruction, State state) {
        long displacement = instruction.getMemoryDisplacement64();
        return instruction.getMemoryIndex() != com.github.icedland.iced.x86.Register.NONE
                ? UNKNOWN
                : state.plus(
                        X86Operands.generalWord(instruction.getMemoryBase()),
                        bitness == 32 ? (int) displacement : displacement);
    }

    /** The word of an operand that is a whole general register, else -1. */
    private int general(Instruction instruction, int operand) {
        boolean whole = operand < instruction.getOpCount()
                && instruction.getOpKind(operand) == OpKind.REGISTER
                && X86Operands.bytes(instruction.getOpRegister(operand)) == slot;
        return whole ? X86Operands.generalWord(instruction.getOpRegister(operand)) : -1;
    }
}
