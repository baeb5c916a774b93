package dev.backstep.arch.riscv;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.common.Draft;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;

/** A RISC-V instruction being decoded, in its 32-bit form. */
final class RiscvInstruction extends Draft {
    static final int LOAD = 0x03;
    static final int LOAD_FP = 0x07;
    static final int MISC_MEM = 0x0f;
    static final int OP_IMM = 0x13;
    static final int AUIPC = 0x17;
    static final int OP_IMM_32 = 0x1b;
    static final int STORE = 0x23;
    static final int STORE_FP = 0x27;
    static final int AMO = 0x2f;
    static final int OP = 0x33;
    static final int LUI = 0x37;
    static final int OP_32 = 0x3b;
    static final int MADD = 0x43;
    static final int MSUB = 0x47;
    static final int NMSUB = 0x4b;
    static final int NMADD = 0x4f;
    static final int OP_FP = 0x53;
    static final int OP_V = 0x57;
    static final int BRANCH = 0x63;
    static final int JALR = 0x67;
    static final int JAL = 0x6f;
    static final int SYSTEM = 0x73;

    private static final int A0 = 10;
    private static final int ALTERNATE = 0x20;
    private static final Op[] OPERATIONS = {
        Op.ADD, Op.SHIFT_LEFT, Op.LESS_SIGNED, Op.LESS_UNSIGNED, Op.XOR, Op.SHIFT_RIGHT, Op.OR, Op.AND
    };

    private final int length;
    private final int rd = field(11, 7);
    private final int function = field(14, 12);
    private final int rs1 = field(19, 15);
    private final int rs2 = field(24, 20);

    RiscvInstruction(long bits, int length, Decoder.State state) {
        super(bits, state);
        this.length = length;
    }

    void describe() {
        int opcode = field(6, 0);
        switch (opcode) {
            case LUI -> setX(b.constant(signedField(31, 12) << 12));
            case AUIPC -> setX(b.pc(signedField(31, 12) << 12));
            case OP, OP_IMM -> arithmetic(opcode == OP_IMM, 8);
            case OP_32, OP_IMM_32 -> arithmetic(opcode == OP_IMM_32, 4);
            case LOAD -> {
                int size = 1 << (function & 3);
                int value = b.load(size, b.plus(x(rs1), signedField(31, 20)));
                setX(function < 4 ? b.signExtend(value, size) : value);
            }
            case STORE -> b.store(1 << (function & 3), storeAddress(), x(rs2));
            case LOAD_FP, STORE_FP -> floatAccess(opcode == STORE_FP);
            case AMO -> atomic(1 << (function & 3));
            case JAL -> {
                goes(
                        isLink(rd) ? Flow.CALL : Flow.JUMP,
                        signedField(31, 31) << 20 | field(19, 12) << 12 | field(20, 20) << 11 | field(30, 21) << 1);
                setX(b.pc(length));
            }
            case JALR -> {
                goesTo(
                        isLink(rd) ? Flow.INDIRECT_CALL : rd == 0 && isLink(rs1) ? Flow.RETURN : Flow.INDIRECT_JUMP,
                        x(rs1));
                setX(b.pc(length));
            }
            case BRANCH ->
                goes(
                        Flow.BRANCH,
                        signedField(31, 31) << 12 | field(7, 7) << 11 | field(30, 25) << 5 | field(11, 8) << 1);
            case MADD, MSUB, NMSUB, NMADD -> captureFloat(f(rs1), f(rs2), f(field(31, 27)));
            case OP_FP -> floatOperation();
            case SYSTEM -> system();
            // Besides the fences, there is the zeroing of a cache block, whose size only the kernel knows.
            case MISC_MEM -> needs(function == 2 && field(31, 20) == 4 ? Handling.UNKNOWN_WRITES : Handling.STEP);
            case OP_V -> needs(Handling.ANY_REGISTER);
            default -> needs(Handling.UNKNOWN_WRITES);
        }
    }

    private static boolean isLink(int register) {
        return register == 1 || register == 5;
    }

    private int x(int register) {
        return register == 0 ? b.constant(0) : b.read(register);
    }

    private int f(int register) {
        return b.read(Riscv64.F0 + register);
    }

    private void setX(int value) {
        if (rd != 0) {
            b.set(rd, value);
        }
    }

    /** A narrow number has ones above it. */
    private void setF(int value, int size) {
        b.set(Riscv64.F0 + rd, size == 8 ? value : b.insert(b.constant(-1), 0, size, value));
    }

    private void captureX(int... inputs) {
        use(inputs);
        setX(rd == 0 ? 0 : b.capture(rd, 8));
    }

    private void captureFloat(int... inputs) {
        use(inputs);
        b.setCaptured(Riscv64.F0 + rd, 8);
        mayChange(Riscv64.FCSR);
    }

    private int storeAddress() {
        return b.plus(x(rs1), signedField(31, 25) << 5 | rd);
    }

    private void arithmetic(boolean immediate, int size) {
        boolean shifts = function % 4 == 1;
        int variant = immediate ? (shifts ? field(31, 26) << 1 : 0) : field(31, 25);
        int first = x(rs1);
        int second = immediate ? b.constant(signedField(31, 20)) : x(rs2);
        Op op = OPERATIONS[function];
        if (variant == ALTERNATE && (op == Op.ADD || op == Op.SHIFT_RIGHT)) {
            op = op == Op.ADD ? Op.SUBTRACT : Op.SHIFT_RIGHT_SIGNED;
        } else if (variant == 1 && op == Op.ADD) {
            op = Op.MULTIPLY;
        } else if (variant != 0) {
            captureX(first, second);
            return;
        }
        if (shifts) {
            second = b.mask(second, 8L * size - 1);
            first = op == Op.SHIFT_RIGHT_SIGNED ? b.signExtend(first, size) : b.truncate(first, size);
        }
        setX(b.signExtend(b.binary(op, first, second), size));
    }

    /** The other widths are those of vector loads and stores. */
    private void floatAccess(boolean stores) {
        int size = 1 << function;
        if (function < 1 || function > 3) {
            needs(stores ? Handling.UNKNOWN_WRITES : Handling.ANY_REGISTER);
        } else if (stores) {
            b.store(size, storeAddress(), f(rs2));
        } else {
            setF(b.load(size, b.plus(x(rs1), signedField(31, 20))), size);
        }
    }

    private void atomic(int size) {
        int operation = field(31, 27);
        int address = x(rs1);
        int given = x(rs2);
        if (operation == 3) {
            b.store(size, address, given, storesIfReserved(rd == 0 ? -1 : rd));
            return;
        }
        if (function > 3 || (operation > 2 && operation % 4 != 0)) {
            needs(Handling.UNKNOWN_WRITES);
            return;
        }
        int found = b.signExtend(b.load(size, address), size);
        setX(found);
        switch (operation) {
            case 0 -> b.store(size, address, b.add(found, given));
            case 1 -> b.store(size, address, given);
            case 2 -> needs(Handling.RESERVE);
            case 4 -> b.store(size, address, b.xor(found, given));
            case 8 -> b.store(size, address, b.or(found, given));
            case 12 -> b.store(size, address, b.and(found, given));
            default -> {
                // Sign extension keeps the unsigned order too.
                int less =
                        b.binary(operation < 24 ? Op.LESS_SIGNED : Op.LESS_UNSIGNED, found, b.signExtend(given, size));
                b.store(
                        size,
                        address,
                        operation % 8 == 0 ? b.select(less, found, given) : b.select(less, given, found));
            }
        }
    }

    private void floatOperation() {
        int operation = field(31, 27);
        int size = field(26, 25) == 0 ? 4 : field(26, 25) == 1 ? 8 : 2;
        if (operation == 0x04 && function == 0 && rs1 == rs2 && size == 8) {
            setF(f(rs1), size);
        } else if (operation == 0x1c && function == 0 && rs2 == 0) {
            setX(b.signExtend(f(rs1), size));
        } else if (operation == 0x1e && rs2 == 0) {
            setF(x(rs1), size);
        } else if (operation == 0x14 || operation == 0x18 || operation == 0x1c) {
            mayChange(Riscv64.FCSR);
            captureX(f(rs1), f(operation == 0x14 ? rs2 : rs1));
        } else if (operation == 0x1a) {
            captureFloat(x(rs1));
        } else {
            captureFloat(f(rs1), f(operation < 0x08 ? rs2 : rs1));
        }
    }

    private void system() {
        if (bits == SYSTEM) {
            goes(Flow.SYSCALL, -1);
            b.setCaptured(A0, 8);
        } else if (function != 0) {
            // Any control register: only the floating-point ones are kept.
            boolean floating = field(31, 20) <= 3;
            captureX(floating ? b.read(Riscv64.FCSR) : b.constant(0));
            if (floating) {
                mayChange(Riscv64.FCSR);
            }
        }
    }
}
