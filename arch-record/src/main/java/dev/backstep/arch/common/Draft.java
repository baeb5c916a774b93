package dev.backstep.arch.common;

import static dev.backstep.arch.recipe.Step.NONE;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.Arrays;

/** An instruction that is being decoded: its bits, and all that is known of it so far. */
public class Draft {
    public final RecipeBuilder b = new RecipeBuilder();
    public final Decoder.State state;
    /** The instruction as one number. */
    public long bits;

    private Flow flow = Flow.NEXT;
    private Handling handling = Handling.STEP;
    private long operand = -1;
    private int[] mayChange = {};

    public Draft(long bits, Decoder.State state) {
        this.bits = bits;
        this.state = state;
    }

    /** The bytes of an instruction, with zeros for any past the end of the array. */
    public static byte[] slice(byte[] code, int offset, int length) {
        return Arrays.copyOfRange(code, offset, offset + length);
    }

    public static long littleEndian(byte[] bytes) {
        long value = 0;
        for (int i = bytes.length - 1; i >= 0; i--) {
            value = value << 8 | (bytes[i] & 0xff);
        }
        return value;
    }

    /** Bits {@code high} down to {@code low}. */
    public final int field(int high, int low) {
        return (int) (bits >>> low & (1L << (high - low + 1)) - 1);
    }

    public final long signedField(int high, int low) {
        return bits << (63 - high) >> (63 - high + low);
    }

    public final boolean isSet(int bit) {
        return (bits >>> bit & 1) != 0;
    }

    public final boolean matches(int mask, int value) {
        return ((int) bits & mask) == value;
    }

    /** Notes a transfer of control, with its {@link Decoder.Decoded#operand}. */
    public final void goes(Flow how, long distanceOrNumber) {
        flow = how;
        operand = distanceOrNumber;
    }

    /** Notes a transfer of control to a value. */
    public final void goesTo(Flow how, int target) {
        flow = how;
        b.uses(target);
    }

    public final void needs(Handling special) {
        handling = special;
    }

    /** Notes a conditional store, and returns a byte mask that is full if it succeeds. */
    public final int storesIfReserved(int statusWord) {
        handling = Handling.STORE_IF_RESERVED;
        operand = statusWord;
        if (statusWord < 0) {
            handling = Handling.UNKNOWN_WRITES;
            return b.constant(0);
        }
        b.setCaptured(statusWord, 8);
        return b.select(b.capture(statusWord, 8), b.constant(0), b.constant(0xff));
    }

    public final void mayChange(int word) {
        mayChange = Arrays.copyOf(mayChange, mayChange.length + 1);
        mayChange[mayChange.length - 1] = word;
    }

    /** Names values as inputs of the captured results. */
    public final void use(int... inputs) {
        for (int input : inputs) {
            b.uses(input);
        }
    }

    /** Loads any number of bytes as inputs of the captured results. */
    public final void useMemory(int address, int length) {
        for (int done = 0; done < length; done += 8) {
            b.uses(b.load(Math.min(8, length - done), b.plus(address, done)));
        }
    }

    /** Stores whatever the instruction leaves in any number of bytes. */
    public final void captureMemory(int address, int length) {
        for (int done = 0; done < length; done += 8) {
            int size = Math.min(8, length - done);
            int piece = b.plus(address, done);
            b.store(size, piece, b.captureMemory(size, piece, NONE));
        }
    }

    public final Decoder.Decoded finish(byte[] code) {
        return new Decoder.Decoded(b.build(code, flow), handling, operand, mayChange);
    }
}
