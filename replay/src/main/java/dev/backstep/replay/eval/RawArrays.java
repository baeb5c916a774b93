package dev.backstep.replay.eval;

import java.nio.ByteOrder;
import org.agrona.UnsafeApi;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/**
 * Writes the bytecode by which a compiled region reaches into its arrays and the log. A check of each access doubles
 * the JIT compiler's work, so bounds are checked once for a whole run of blocks instead: {@link Evaluator} lets only so
 * many run as fit the log, the accesses and the trail even if each is the region's largest. Every other offset is a
 * constant: one within the block's own record or accesses, or a register word that the recipe's decoder has checked.
 */
final class RawArrays {
    static final String GENERATED = Type.getInternalName(CompiledRegion.class) + "$Generated";

    /** If not, everything is interpreted. The launcher exports the package, as Agrona needs it too. */
    static final boolean ARE_USABLE = ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN)
            && Object.class.getModule().isExported("jdk.internal.misc", RawArrays.class.getModule());

    private static final String UNSAFE = "jdk/internal/misc/Unsafe";
    private static final String UNSAFE_TYPE = "L" + UNSAFE + ";";
    private static final String FIELD = "UNSAFE";
    private static final String GETTER = "(Ljava/lang/Object;J)J";

    private final MethodVisitor code;
    private final long first = UnsafeApi.arrayBaseOffset(long[].class);

    RawArrays(MethodVisitor code) {
        this.code = code;
    }

    /** Gives the generated class the field that all this goes through. */
    static void declare(ClassWriter writer) {
        writer.visitField(Opcodes.ACC_STATIC | Opcodes.ACC_FINAL, FIELD, UNSAFE_TYPE, null, null);
        MethodVisitor code = writer.visitMethod(Opcodes.ACC_STATIC, "<clinit>", "()V", null, null);
        code.visitMethodInsn(Opcodes.INVOKESTATIC, UNSAFE, "getUnsafe", "()" + UNSAFE_TYPE, false);
        code.visitFieldInsn(Opcodes.PUTSTATIC, GENERATED, FIELD, UNSAFE_TYPE);
        code.visitInsn(Opcodes.RETURN);
        code.visitMaxs(1, 0);
    }

    /** Pushes the place of a word at a fixed index of the array in a local variable. */
    void word(int array, int index) {
        code.visitFieldInsn(Opcodes.GETSTATIC, GENERATED, FIELD, UNSAFE_TYPE);
        code.visitVarInsn(Opcodes.ALOAD, array);
        code.visitLdcInsn(first + (long) Long.BYTES * index);
    }

    /** Pushes the place of a word that lies a fixed distance after the index in another local variable. */
    void word(int array, int base, int distance) {
        word(array, distance);
        code.visitVarInsn(Opcodes.ILOAD, base);
        code.visitInsn(Opcodes.I2L);
        code.visitInsn(Opcodes.ICONST_3);
        code.visitInsn(Opcodes.LSHL);
        code.visitInsn(Opcodes.LADD);
    }

    /** Replaces a place with its word. */
    void get() {
        code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, UNSAFE, "getLong", GETTER, false);
    }

    /** Takes a place and a word. */
    void put() {
        code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, UNSAFE, "putLong", "(Ljava/lang/Object;JJ)V", false);
    }

    /** As {@link Words#read}, at a fixed distance after the raw offset in a local variable of type long. */
    void read(int array, int base, int distance) {
        code.visitFieldInsn(Opcodes.GETSTATIC, GENERATED, FIELD, UNSAFE_TYPE);
        code.visitVarInsn(Opcodes.ALOAD, array);
        code.visitLdcInsn((long) distance);
        code.visitVarInsn(Opcodes.LLOAD, base);
        code.visitInsn(Opcodes.LADD);
        code.visitMethodInsn(Opcodes.INVOKEVIRTUAL, UNSAFE, "getLongUnaligned", GETTER, false);
    }
}
