package dev.backstep.replay.eval;

import static dev.backstep.replay.eval.StepCompiler.AT;
import static dev.backstep.replay.eval.StepCompiler.FILLED;
import static dev.backstep.replay.eval.StepCompiler.FIRST_VALUE;
import static dev.backstep.replay.eval.StepCompiler.LOG;
import static dev.backstep.replay.eval.StepCompiler.PROGRESS;
import static dev.backstep.replay.eval.StepCompiler.REGISTERS;
import static dev.backstep.replay.eval.StepCompiler.TAG;
import static dev.backstep.replay.eval.StepCompiler.TRAIL;
import static dev.backstep.replay.eval.StepCompiler.TRAIL_WORDS;
import static dev.backstep.replay.eval.StepCompiler.USED;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Step;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Turns fused blocks into a hidden class, whose one method is a loop around a switch on the next block's id. Each block
 * falls through to the one that first followed it, if the log agrees. Going from block to block then costs a
 * well-predicted comparison, where a virtual call for each costs more than the block itself. Only numbers from the
 * journal reach the class: its code works on the log and three arrays and calls the fixed formulas, and can do nothing else.
 */
final class RegionCompiler {
    /** In bytes of bytecode. The JIT compiler stops inlining well before it gives up on a method, at 8,000. */
    private static final int USUAL_BYTES = 4000;

    private static final int MAX_BYTES = 7000;
    private static final int MAX_STACK = 16;
    private static final String BASE = Type.getInternalName(CompiledRegion.class);
    private static final String PROGRESS_CLASS = Type.getInternalName(CompiledRegion.Progress.class);

    private record Member(BlockCode block, List<Step> steps) {}

    private final int spWord;
    private final List<Member> members = new ArrayList<>();
    private int bytes;

    RegionCompiler(int spWord) {
        this.spWord = spWord;
    }

    /** Adds a block, unless it does not fit or has a long access, which is left to the interpreter. */
    boolean add(BlockCode block, List<Step> steps) {
        int size = 90;
        for (Step step : steps) {
            if (step.op().hasBulkData() || step.op() == Op.FILL) {
                return false;
            }
            size += Lowering.isAccess(step.op()) ? 64 : step.op() == Op.CONSTANT ? 0 : 12;
        }
        if (bytes + size > (members.isEmpty() ? MAX_BYTES : USUAL_BYTES)) {
            return false;
        }
        bytes += size;
        members.add(new Member(block, steps));
        return true;
    }

    boolean isFull() {
        return bytes > USUAL_BYTES - 200;
    }

    /** Compiles the blocks, and gives each the result. */
    void install() {
        ClassWriter writer = new ClassWriter(0);
        writer.visit(Opcodes.V17, Opcodes.ACC_FINAL | Opcodes.ACC_SUPER, RawArrays.GENERATED, null, BASE, null);
        RawArrays.declare(writer);
        constructor(writer.visitMethod(Opcodes.ACC_PUBLIC, "<init>", "()V", null, null));
        body(writer.visitMethod(0, "run", "([J[B[J[JIL" + PROGRESS_CLASS + ";)I", null, null));
        try {
            Class<?> defined = MethodHandles.lookup()
                    .defineHiddenClass(writer.toByteArray(), true)
                    .lookupClass();
            CompiledRegion region =
                    defined.asSubclass(CompiledRegion.class).getConstructor().newInstance();
            members.forEach(member -> member.block().compiled = region);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot load compiled blocks", e);
        }
    }

    private void constructor(MethodVisitor code) {
        code.visitVarInsn(Opcodes.ALOAD, 0);
        code.visitLdcInsn(shiftFor(block -> block.recordBytes));
        code.visitLdcInsn(shiftFor(block -> block.accessWords));
        code.visitLdcInsn(shiftFor(block -> block.count));
        code.visitMethodInsn(Opcodes.INVOKESPECIAL, BASE, "<init>", "(III)V", false);
        code.visitInsn(Opcodes.RETURN);
        code.visitMaxs(4, 1);
    }

    private int shiftFor(ToIntFunction<BlockCode> amount) {
        int most = 1;
        for (Member member : members) {
            most = Math.max(most, amount.applyAsInt(member.block()));
        }
        return Integer.SIZE - Integer.numberOfLeadingZeros(most - 1);
    }

    private void body(MethodVisitor code) {
        exchange(code, Opcodes.GETFIELD);
        code.visitInsn(Opcodes.ICONST_0);
        code.visitVarInsn(Opcodes.ISTORE, FILLED);
        Label next = new Label();
        Label exit = new Label();
        Label[] starts = new Label[members.size()];
        Arrays.setAll(starts, unused -> new Label());
        start(code, next);
        nextId(code, exit);
        int[] ids =
                members.stream().mapToInt(member -> member.block().id).sorted().toArray();
        Label[] byId = new Label[ids.length];
        for (int i = 0; i < starts.length; i++) {
            byId[Arrays.binarySearch(ids, members.get(i).block().id)] = starts[i];
        }
        code.visitLookupSwitchInsn(exit, ids, byId);
        int mostSteps = 0;
        for (int i = 0; i < starts.length; i++) {
            start(code, starts[i]);
            block(code, members.get(i));
            if (i + 1 < starts.length) {
                nextId(code, exit);
                code.visitLdcInsn(members.get(i + 1).block().id);
                code.visitJumpInsn(Opcodes.IF_ICMPNE, next);
            } else {
                code.visitJumpInsn(Opcodes.GOTO, next);
            }
            mostSteps = Math.max(mostSteps, members.get(i).steps().size());
        }
        start(code, exit);
        exchange(code, Opcodes.PUTFIELD);
        code.visitVarInsn(Opcodes.ILOAD, FILLED);
        code.visitInsn(Opcodes.IRETURN);
        code.visitMaxs(MAX_STACK, FIRST_VALUE + 2 * mostSteps);
    }

    /** Pushes the id of the next block, or leaves if no more may run. */
    private static void nextId(MethodVisitor code, Label exit) {
        code.visitVarInsn(Opcodes.ILOAD, FILLED);
        code.visitVarInsn(Opcodes.ILOAD, TRAIL_WORDS);
        code.visitJumpInsn(Opcodes.IF_ICMPGE, exit);
        new RawArrays(code).read(LOG, AT, 0);
        code.visitInsn(Opcodes.L2I);
    }

    /** No block's own values live past its end, so every branch target has the same frame. */
    private static void start(MethodVisitor code, Label label) {
        code.visitLabel(label);
        Object[] locals = {
            BASE,
            "[J",
            "[B",
            "[J",
            "[J",
            Opcodes.INTEGER,
            PROGRESS_CLASS,
            Opcodes.LONG,
            Opcodes.INTEGER,
            Opcodes.LONG,
            Opcodes.INTEGER
        };
        code.visitFrame(Opcodes.F_NEW, locals.length, locals, 0, null);
    }

    private void block(MethodVisitor code, Member member) {
        BlockCode block = member.block();
        new StepCompiler(member.steps(), code).compile();
        RawArrays arrays = new RawArrays(code);
        arrays.word(TRAIL, FILLED, 0);
        code.visitLdcInsn((long) block.id);
        arrays.put();
        arrays.word(TRAIL, FILLED, 1);
        arrays.word(REGISTERS, spWord);
        arrays.get();
        arrays.put();
        code.visitIincInsn(FILLED, 2);
        code.visitVarInsn(Opcodes.LLOAD, AT);
        code.visitLdcInsn((long) block.recordBytes);
        code.visitInsn(Opcodes.LADD);
        code.visitVarInsn(Opcodes.LSTORE, AT);
        code.visitIincInsn(USED, block.accessWords);
        code.visitVarInsn(Opcodes.LLOAD, TAG);
        code.visitLdcInsn((long) block.count << Accesses.POSITION_SHIFT);
        code.visitInsn(Opcodes.LADD);
        code.visitVarInsn(Opcodes.LSTORE, TAG);
    }

    /** Copies the progress into local variables, or back. */
    private static void exchange(MethodVisitor code, int opcode) {
        exchange(code, opcode, "record", Type.LONG_TYPE, AT);
        exchange(code, opcode, "used", Type.INT_TYPE, USED);
        exchange(code, opcode, "tag", Type.LONG_TYPE, TAG);
    }

    private static void exchange(MethodVisitor code, int opcode, String field, Type type, int local) {
        code.visitVarInsn(Opcodes.ALOAD, PROGRESS);
        if (opcode == Opcodes.PUTFIELD) {
            code.visitVarInsn(type.getOpcode(Opcodes.ILOAD), local);
        }
        code.visitFieldInsn(opcode, PROGRESS_CLASS, field, type.getDescriptor());
        if (opcode == Opcodes.GETFIELD) {
            code.visitVarInsn(type.getOpcode(Opcodes.ISTORE), local);
        }
    }
}
