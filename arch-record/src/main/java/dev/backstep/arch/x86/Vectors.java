package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.EncodingKind;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Register;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.Arrays;

/** Vector operands as arrays of words, least significant first. */
final class Vectors {
    private Vectors() {}

    static boolean isLegacy(Effects e) {
        return e.instruction.getEncoding() == EncodingKind.LEGACY;
    }

    /** An operand's words. A shorter operand is zero-extended to one word, and a broadcast one fills the first. */
    static int[] read(Effects e, int operand) {
        RecipeBuilder b = e.b;
        if (e.isMemory(operand)) {
            int[] image = MemoryImage.of(e).load();
            return e.instruction.getBroadcast() ? repeat(b, image[0], elementBytes(e), e.size(0) / 8) : image;
        }
        int first = X86Operands.vectorWord(e.register(operand));
        if (first < 0) {
            return new int[] {e.unsigned(operand)};
        }
        int[] words = new int[e.size(operand) / 8];
        for (int i = 0; i < words.length; i++) {
            words[i] = b.read(first + i);
        }
        return words;
    }

    /** Writes the first operand, which takes as many of the words as it has room for. */
    static void write(Effects e, int... words) {
        if (e.isMemory(0)) {
            MemoryImage.of(e).store(words);
        } else if (X86Operands.vectorWord(e.register(0)) < 0) {
            e.write(0, words[0]);
        } else {
            writeRegister(e, e.register(0), words);
        }
    }

    /** Legacy instructions keep a register's other words, and the rest clear them. */
    static void writeRegister(Effects e, int register, int[] words) {
        int first = X86Operands.vectorWord(register);
        int end = isLegacy(e) ? words.length : Math.max(words.length, e.cpu.vectorBytes() / 8);
        for (int i = 0; i < end; i++) {
            e.b.set(first + i, i < words.length ? words[i] : e.b.constant(0));
        }
    }

    /** The operand that gives what a result does not replace: the first in a legacy instruction, else the second. */
    static int[] base(Effects e) {
        return read(e, isLegacy(e) ? 0 : 1);
    }

    /** The operand after {@link #base}. */
    static int[] other(Effects e) {
        return read(e, isLegacy(e) ? 1 : 2);
    }

    static int element(RecipeBuilder b, int[] words, int index, int size) {
        return b.extract(words[index * size / 8], index * size % 8, size);
    }

    static int[] repeat(RecipeBuilder b, int value, int size, int wordCount) {
        int[] words = new int[wordCount];
        Arrays.fill(words, b.repeat(value, size));
        return words;
    }

    static int elementBytes(Effects e) {
        return MemorySize.getElementSize(e.instruction.getMemorySize());
    }

    static boolean usesMmx(Effects e) {
        return X86Operands.isMmx(e.register(0)) || X86Operands.isMmx(e.register(1));
    }

    static boolean isMasked(Effects e) {
        return e.instruction.getOpMask() != Register.NONE;
    }
}
