package dev.backstep.replay.eval;

import static dev.backstep.arch.recipe.Step.NONE;
import static org.objectweb.asm.Opcodes.BIPUSH;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.L2I;
import static org.objectweb.asm.Opcodes.LADD;
import static org.objectweb.asm.Opcodes.LAND;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.LLOAD;
import static org.objectweb.asm.Opcodes.LMUL;
import static org.objectweb.asm.Opcodes.LOR;
import static org.objectweb.asm.Opcodes.LSHL;
import static org.objectweb.asm.Opcodes.LSHR;
import static org.objectweb.asm.Opcodes.LSTORE;
import static org.objectweb.asm.Opcodes.LSUB;
import static org.objectweb.asm.Opcodes.LUSHR;
import static org.objectweb.asm.Opcodes.LXOR;
import static org.objectweb.asm.Opcodes.SIPUSH;

import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Status;
import dev.backstep.arch.recipe.Step;
import java.util.List;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;

/** Writes the branch-free bytecode of one fused block, within the method of a {@link CompiledRegion}. */
final class StepCompiler {
    // That method's parameters and variables, and then two slots for each step.
    static final int REGISTERS = 1;
    static final int LOG = 2;
    static final int OUT = 3;
    static final int TRAIL = 4;
    static final int TRAIL_WORDS = 5;
    static final int PROGRESS = 6;
    static final int AT = 7;
    static final int USED = 9;
    static final int TAG = 10;
    static final int FILLED = 12;
    static final int FIRST_VALUE = 13;

    private final List<Step> steps;
    private final MethodVisitor code;
    private final RawArrays arrays;
    private int accessWords;

    StepCompiler(List<Step> steps, MethodVisitor code) {
        this.steps = steps;
        this.code = code;
        arrays = new RawArrays(code);
    }

    void compile() {
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            switch (step.op()) {
                case CONSTANT -> {}
                case SET -> {
                    arrays.word(REGISTERS, (int) step.k());
                    push(step.a());
                    arrays.put();
                }
                case STORE -> access(step, step.b(), step.c(), Accesses.WRITE);
                default -> {
                    compute(step);
                    code.visitVarInsn(LSTORE, FIRST_VALUE + 2 * i);
                    if (step.op() == Op.LOAD) {
                        access(step, i, step.b(), 0);
                    }
                }
            }
        }
    }

    private void compute(Step step) {
        int size = step.size();
        switch (step.op()) {
            case READ -> {
                arrays.word(REGISTERS, (int) step.k());
                arrays.get();
            }
            case LOAD, CAPTURE, CAPTURE_MEMORY -> {
                arrays.read(LOG, AT, Integer.BYTES + (int) step.k());
                select(size, step.b());
            }
            case ADD -> binary(step, LADD);
            case SUBTRACT -> binary(step, LSUB);
            case MULTIPLY -> binary(step, LMUL);
            case AND -> binary(step, LAND);
            case OR -> binary(step, LOR);
            case XOR -> binary(step, LXOR);
            case SHIFT_LEFT -> binary(step, LSHL);
            case SHIFT_RIGHT -> binary(step, LUSHR);
            case SHIFT_RIGHT_SIGNED -> binary(step, LSHR);
            case EXTRACT -> {
                push(step.a());
                shift(LUSHR, 8 * (int) step.k());
                and(Formulas.ones(size));
            }
            case INSERT -> {
                push(step.a());
                and(~(Formulas.ones(size) << (8 * step.k())));
                push(step.b());
                and(Formulas.ones(size));
                shift(LSHL, 8 * (int) step.k());
                code.visitInsn(LOR);
            }
            case SIGN_EXTEND -> {
                push(step.a());
                shift(LSHL, 64 - 8 * size);
                shift(LSHR, 64 - 8 * size);
            }
            case REVERSE_BYTES -> {
                push(step.a());
                call(Long.class, "reverseBytes", "(J)J");
                shift(LUSHR, 64 - 8 * size);
            }
            case EQUAL -> formula(step, StepCompiler.class, "equal", 2, false);
            case LESS_SIGNED -> formula(step, StepCompiler.class, "lessSigned", 2, false);
            case SELECT -> formula(step, StepCompiler.class, "choose", 3, false);
            case ROTATE_LEFT -> formula(step, Formulas.class, "rotateLeft", 2, true);
            case ADD_STATUS -> formula(step, Status.class, "ofAdd", 3, true);
            case SUBTRACT_STATUS -> formula(step, Status.class, "ofSubtract", 3, true);
            case RESULT_STATUS -> formula(step, Status.class, "ofResult", 1, true);
            default -> {
                String op = Type.getDescriptor(Op.class);
                code.visitFieldInsn(
                        GETSTATIC, Type.getInternalName(Op.class), step.op().name(), op);
                integer(size);
                code.visitLdcInsn(step.k());
                operands(step, 3);
                call(Formulas.class, "apply", "(" + op + "IJJJJ)J");
            }
        }
    }

    static long equal(long a, long b) {
        return a == b ? 1 : 0;
    }

    static long lessSigned(long a, long b) {
        return a < b ? 1 : 0;
    }

    static long choose(long a, long b, long c) {
        return a != 0 ? b : c;
    }

    private void access(Step step, int value, int mask, int flags) {
        arrays.word(OUT, USED, accessWords++);
        push(step.a());
        arrays.put();
        arrays.word(OUT, USED, accessWords++);
        push(value);
        if (flags == Accesses.WRITE) {
            select(step.size(), mask);
        }
        arrays.put();
        arrays.word(OUT, USED, accessWords++);
        long whole = Masks.first(step.size());
        code.visitVarInsn(LLOAD, TAG);
        code.visitLdcInsn(((step.k() >>> 32) + 1) << Accesses.POSITION_SHIFT | flags | (mask == NONE ? whole : 0));
        code.visitInsn(LADD);
        if (mask != NONE) {
            push(mask);
            and(whole);
            code.visitInsn(LOR);
        }
        arrays.put();
    }

    /** Keeps the low bytes of the value on the stack that a byte mask selects. */
    private void select(int size, int mask) {
        and(Formulas.ones(size));
        if (mask != NONE) {
            push(mask);
            call(Masks.class, "bits", "(J)J");
            code.visitInsn(LAND);
        }
    }

    private void formula(Step step, Class<?> owner, String name, int operands, boolean sized) {
        operands(step, operands);
        if (sized) {
            integer(step.size());
        }
        call(owner, name, "(" + "J".repeat(operands) + (sized ? "I" : "") + ")J");
    }

    private void binary(Step step, int opcode) {
        operands(step, 2);
        if (opcode == LSHL || opcode == LSHR || opcode == LUSHR) {
            code.visitInsn(L2I);
        }
        code.visitInsn(opcode);
    }

    private void operands(Step step, int count) {
        int[] all = {step.a(), step.b(), step.c()};
        for (int i = 0; i < count; i++) {
            push(all[i]);
        }
    }

    private void push(int value) {
        if (value == NONE) {
            code.visitInsn(LCONST_0);
        } else if (steps.get(value).op() == Op.CONSTANT) {
            code.visitLdcInsn(steps.get(value).k());
        } else {
            code.visitVarInsn(LLOAD, FIRST_VALUE + 2 * value);
        }
    }

    private void shift(int opcode, int bits) {
        if (bits != 0) {
            integer(bits);
            code.visitInsn(opcode);
        }
    }

    private void and(long bits) {
        if (bits != -1) {
            code.visitLdcInsn(bits);
            code.visitInsn(LAND);
        }
    }

    private void integer(int value) {
        if (value == (short) value) {
            code.visitIntInsn(value == (byte) value ? BIPUSH : SIPUSH, value);
        } else {
            code.visitLdcInsn(value);
        }
    }

    private void call(Class<?> owner, String name, String descriptor) {
        code.visitMethodInsn(INVOKESTATIC, Type.getInternalName(owner), name, descriptor, false);
    }
}
