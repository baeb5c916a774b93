package dev.backstep.recorder.translate;

import dev.backstep.arch.x86.X86Words;
import java.util.Arrays;

/**
 * Encodes the few x86-64 instructions that the recorder adds. They are written for every block, in a JVM that has only
 * just started, where a general encoder costs several times as much. Nothing here changes the flags unless it says so.
 */
final class Assembler {
    /** Free between the program's instructions. */
    static final int SCRATCH = X86Words.R10;
    /** The low half points just past the running block's record; the high half counts instructions. */
    static final int LOG = X86Words.R11;

    static final int INT3 = 0xcc;
    static final int JUMP = 0xe9;

    // Condition codes.
    static final int BELOW = 2;
    static final int EQUAL = 4;
    static final int NOT_EQUAL = 5;
    static final int ABOVE = 7;

    // Opcodes that take a register, then a register or memory. All but the first two change the flags.
    static final int MOVE = 0x8b;
    static final int LEA = 0x8d;
    static final int ADD = 0x03;
    static final int SUBTRACT = 0x2b;
    static final int COMPARE = 0x3b;
    static final int TEST = 0x85;

    // The same operations with a constant, and shifts.
    static final int ADD_CONSTANT = 0;
    static final int AND_CONSTANT = 4;
    static final int COMPARE_CONSTANT = 7;
    static final int SHIFT_LEFT = 4;
    static final int SHIFT_RIGHT = 5;

    private final boolean isFinal;
    private byte[] code = new byte[1024];
    private int size;
    private int origin;
    private boolean hasJumps;

    /** Unless the code is final, each displacement from the log pointer takes four bytes, so that it can be set later. */
    Assembler(boolean isFinal) {
        this.isFinal = isFinal;
    }

    /** Starts afresh, with code that will be placed at an address. */
    void restart(int address) {
        origin = address;
        size = 0;
        hasJumps = false;
    }

    boolean hasJumps() {
        return hasJumps;
    }

    int size() {
        return size;
    }

    /** The address of the next byte. */
    int here() {
        return origin + size;
    }

    /** Holds the code in its first {@link #size} bytes. */
    byte[] buffer() {
        return code;
    }

    void put(int value) {
        reserve(1);
        code[size++] = (byte) value;
    }

    void put(int first, int second) {
        put(first);
        put(second);
    }

    void put(byte[] bytes) {
        put(bytes, 0, bytes.length);
    }

    void put(byte[] bytes, int offset, int length) {
        reserve(length);
        System.arraycopy(bytes, offset, code, size, length);
        size += length;
    }

    void putInt(int value) {
        reserve(Integer.BYTES);
        size += Integer.BYTES;
        setInt(here() - Integer.BYTES, value);
    }

    void putLong(long value) {
        putInt((int) value);
        putInt((int) (value >>> 32));
    }

    int intAt(int address) {
        int at = address - origin;
        return (code[at] & 0xff) | (code[at + 1] & 0xff) << 8 | (code[at + 2] & 0xff) << 16 | code[at + 3] << 24;
    }

    void setInt(int address, int value) {
        int at = address - origin;
        code[at] = (byte) value;
        code[at + 1] = (byte) (value >>> 8);
        code[at + 2] = (byte) (value >>> 16);
        code[at + 3] = (byte) (value >>> 24);
    }

    long longAt(int address) {
        return Integer.toUnsignedLong(intAt(address)) | (long) intAt(address + Integer.BYTES) << 32;
    }

    void setLong(int address, long value) {
        setInt(address, (int) value);
        setInt(address + Integer.BYTES, (int) (value >>> 32));
    }

    /** Loads 1, 2, 4 or 8 bytes, zero-extended. */
    void load(int register, Memory from, int bytes) {
        operate(bytes == 1 ? 0x0fb6 : bytes == 2 ? 0x0fb7 : MOVE, Math.max(bytes, 4), register, from);
    }

    void store(Memory to, int register, int bytes) {
        operate(bytes == 1 ? 0x88 : 0x89, bytes, register, to);
    }

    void storeConstant(Memory to, int value) {
        operate(0xc7, 4, 0, to);
        putInt(value);
    }

    void move(int to, int from) {
        operate(MOVE, 8, to, from);
    }

    /** The constant takes the last eight bytes, so that it can be set later. */
    void moveWide(int register, long value) {
        put(0x48 | register >> 3, 0xb8 | (register & 7));
        putLong(value);
    }

    void moveNarrow(int register, int value) {
        withRegister(0xb8, register);
        putInt(value);
    }

    void pop(int register) {
        withRegister(0x58, register);
    }

    /** Changes the flags. */
    void withConstant(int operation, int bytes, int register, int constant) {
        operate(0x81, bytes, operation, register);
        putInt(constant);
    }

    /** Changes the flags. */
    void shift(int direction, int bytes, int register, int count) {
        operate(0xc1, bytes, direction, register);
        put(count);
    }

    /** Puts the status flags in ax: lahf; seto al. */
    void flagsToAx() {
        put(0x9f, 0x0f);
        put(0x90, 0xc0);
    }

    /** Undoes {@link #flagsToAx}: add al, 0x7f; sahf. */
    void flagsFromAx() {
        put(0x04, 0x7f);
        put(0x9e);
    }

    /** Returns the jump's site: the address of its displacement. */
    int jump() {
        put(JUMP);
        putInt(0);
        return here() - Integer.BYTES;
    }

    int jumpIf(int condition) {
        put(0x0f, 0x80 | condition);
        putInt(0);
        return here() - Integer.BYTES;
    }

    void jumpTo(int register) {
        operate(0xff, 4, 4, register);
    }

    void aim(int site, int target) {
        hasJumps = true;
        setInt(site, target - (site + Integer.BYTES));
    }

    /** An instruction on two registers. Opcodes of two bytes start with 0x0f. */
    void operate(int opcode, int bytes, int register, int other) {
        head(opcode, bytes, register, other >> 3);
        put(0xc0 | (register & 7) << 3 | (other & 7));
    }

    /** An instruction on a register and memory. The displacement comes last. */
    void operate(int opcode, int bytes, int register, Memory memory) {
        int base = memory.base();
        int index = memory.index();
        if (memory.segment() != 0) {
            put(memory.segment());
        }
        if (memory.narrow()) {
            put(0x67);
        }
        head(opcode, bytes, register, (index > 7 ? 2 : 0) | (base > 7 ? 1 : 0));
        int displacement = memory.displacement();
        boolean small = (isFinal || base != LOG) && displacement == (byte) displacement;
        int mode = base == Memory.NONE ? 0 : small ? 0x40 : 0x80;
        if (base == Memory.NONE || index != Memory.NONE || (base & 7) == X86Words.RSP) {
            put(mode | (register & 7) << 3 | 4);
            put(memory.scale() << 6
                    | (index == Memory.NONE ? 4 : index & 7) << 3
                    | (base == Memory.NONE ? 5 : base & 7));
        } else {
            put(mode | (register & 7) << 3 | (base & 7));
        }
        if (mode == 0x40) {
            put(displacement);
        } else {
            putInt(displacement);
        }
    }

    private void head(int opcode, int bytes, int register, int indexAndBase) {
        if (bytes == 2) {
            put(0x66);
        }
        int rex = (bytes == 8 ? 8 : 0) | (register >> 3) << 2 | indexAndBase;
        if (rex != 0 || (bytes == 1 && register >= X86Words.RSP)) {
            put(0x40 | rex);
        }
        if (opcode > 0xff) {
            put(opcode >> 8);
        }
        put(opcode);
    }

    private void withRegister(int opcode, int register) {
        if (register > 7) {
            put(0x41);
        }
        put(opcode | (register & 7));
    }

    private void reserve(int bytes) {
        if (size + bytes > code.length) {
            code = Arrays.copyOf(code, 2 * (size + bytes));
        }
    }
}
