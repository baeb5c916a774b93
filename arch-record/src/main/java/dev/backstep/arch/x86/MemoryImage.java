package dev.backstep.arch.x86;

import static dev.backstep.arch.recipe.Step.NONE;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.Arrays;

/** A memory operand cut into pieces of up to eight bytes, each with its address and the bytes that take part. */
final class MemoryImage {
    private final RecipeBuilder b;
    private final int bytes;
    private final int pieceBytes;
    private final int[] addresses;
    private final int[] masks;

    private MemoryImage(RecipeBuilder b, int bytes, int pieceBytes) {
        this.b = b;
        this.bytes = bytes;
        this.pieceBytes = pieceBytes;
        this.addresses = new int[(bytes + pieceBytes - 1) / pieceBytes];
        this.masks = new int[addresses.length];
        Arrays.fill(masks, NONE);
    }

    /** Bytes that all take part. */
    static MemoryImage at(RecipeBuilder b, int address, int bytes) {
        MemoryImage image = new MemoryImage(b, bytes, 8);
        for (int i = 0; i < image.addresses.length; i++) {
            image.addresses[i] = b.plus(address, 8L * i);
        }
        return image;
    }

    /** The instruction's explicit memory operand. */
    static MemoryImage of(Effects e) {
        if (e.instruction.isVsib()) {
            return scattered(e);
        }
        MemoryImage image = at(e.b, e.address(), MemorySize.getSize(e.instruction.getMemorySize()));
        if (Vectors.isMasked(e)) {
            image.maskByRegister(e);
        } else if (VectorFamilies.isSignMaskedMove(e.mnemonic)) {
            image.maskBySigns(Vectors.read(e, 1), Vectors.elementBytes(e));
        }
        return image;
    }

    /** The elements of a gather or scatter. */
    private static MemoryImage scattered(Effects e) {
        RecipeBuilder b = e.b;
        Instruction instruction = e.instruction;
        int size = MemorySize.getSize(instruction.getMemorySize());
        int indexBytes = instruction.isVsib64() ? 8 : 4;
        int indexes = X86Operands.bytes(instruction.getMemoryIndex()) / indexBytes;
        int count = Math.min(indexes, e.size(e.isMemory(0) ? 1 : 0) / size);
        MemoryImage image = new MemoryImage(b, count * size, size);
        int indexWord = X86Operands.vectorWord(instruction.getMemoryIndex());
        for (int i = 0; i < count; i++) {
            int index = b.extract(b.read(indexWord + i * indexBytes / 8), i * indexBytes % 8, indexBytes);
            image.addresses[i] =
                    e.inSegment(instruction.getMemorySegment(), e.indexed(b.signExtend(index, indexBytes)));
            int active = Vectors.isMasked(e)
                    ? b.shiftRight(maskRegister(e), i)
                    : b.shiftRight(Vectors.element(b, Vectors.read(e, 2), i, size), 8 * size - 1);
            image.masks[i] = b.spread(active, 8);
        }
        return image;
    }

    private static int maskRegister(Effects e) {
        return e.b.read(X86Operands.maskWord(e.instruction.getOpMask()));
    }

    private static long lowBits(int count) {
        return -1L >>> (64 - count);
    }

    private void maskByRegister(Effects e) {
        if (!e.isMemory(0) && VectorFamilies.loadsWhole(e)) {
            return;
        }
        int mask = maskRegister(e);
        int size = e.instruction.getBroadcast() ? bytes : VectorFamilies.laneBytes(e);
        if (e.instruction.getBroadcast() || VectorFamilies.isBroadcast(e.mnemonic)) {
            Instruction plain = e.instruction.copy();
            plain.setBroadcast(false);
            int filled = e.instruction.getBroadcast() ? MemorySize.getSize(plain.getMemorySize()) : e.size(0);
            // An element is read if any of the lanes that it fills is active.
            mask = b.mask(mask, lowBits(filled / size));
            if (size == bytes) {
                Arrays.fill(masks, b.select(mask, b.constant(0xff), b.constant(0)));
                return;
            }
            for (int half = filled / size / 2; half >= bytes / size; half /= 2) {
                mask = b.or(mask, b.shiftRight(mask, half));
            }
        }
        if (VectorFamilies.isCompacting(e.mnemonic)) {
            int active = b.count(Op.COUNT_ONES, b.mask(mask, lowBits(bytes / size)));
            int first = b.binary(Op.SHIFT_RIGHT, b.constant(-1), b.subtract(b.constant(64), active));
            mask = b.select(active, first, b.constant(0));
        }
        for (int i = 0; i < masks.length; i++) {
            masks[i] = size == 1 ? b.extract(mask, i, 1) : b.spread(b.shiftRight(mask, 8 * i / size), size);
        }
    }

    /** Keeps the elements whose top bit is set in the given words. */
    MemoryImage maskBySigns(int[] words, int size) {
        for (int i = 0; i < masks.length; i++) {
            int word = words[i];
            if (size == 1) {
                // The product gathers the low bit of each byte into the top byte.
                int signs = b.mask(b.shiftRight(word, 7), 0x0101010101010101L);
                masks[i] = b.shiftRight(b.binary(Op.MULTIPLY, signs, b.constant(0x0102040810204080L)), 56);
            } else {
                masks[i] = b.spread(
                        size == 8 ? b.shiftRight(word, 63) : b.or(b.bit(word, 31, 0), b.bit(word, 63, 1)), size);
            }
        }
        return this;
    }

    private int sizeOf(int piece) {
        return Math.min(pieceBytes, bytes - piece * pieceBytes);
    }

    /** Returns each piece's value. */
    int[] load() {
        int[] values = new int[addresses.length];
        for (int i = 0; i < values.length; i++) {
            values[i] = b.load(sizeOf(i), addresses[i], masks[i]);
        }
        return values;
    }

    void store(int[] words) {
        for (int i = 0; i < addresses.length; i++) {
            b.store(sizeOf(i), addresses[i], Vectors.element(b, words, i, pieceBytes), masks[i]);
        }
    }

    /** Stores whatever the instruction left there. */
    void capture() {
        for (int i = 0; i < addresses.length; i++) {
            b.store(sizeOf(i), addresses[i], b.captureMemory(sizeOf(i), addresses[i], masks[i]), masks[i]);
        }
    }
}
