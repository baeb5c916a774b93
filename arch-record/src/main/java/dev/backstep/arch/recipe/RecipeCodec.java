package dev.backstep.arch.recipe;

import dev.backstep.arch.Architecture;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Recipes as journals store them: the flow, the length and bytes of the code, then each step to the end. A step is its
 * operation's ordinal and the fields that it uses: the size as a byte, each operand as how many steps back it is (0
 * for none), and k zigzagged. Numbers are unsigned LEB128.
 */
public final class RecipeCodec {
    public static final int MAX_STEPS = 4096;
    /** Where the instruction's bytes lie in an encoded recipe. */
    public static final int CODE_AT = 2;

    private static final int MAX_CODE_BYTES = 64;
    private static final Op[] OPS = Op.values();
    private static final Flow[] FLOWS = Flow.values();

    private final byte[] bytes;
    private int at;

    private RecipeCodec(byte[] bytes) {
        this.bytes = bytes;
    }

    public static byte[] encode(Recipe recipe) {
        List<Step> steps = recipe.steps();
        RecipeCodec out = new RecipeCodec(new byte[2 + recipe.length() + 18 * steps.size()]);
        out.put(recipe.flow().ordinal());
        out.put(recipe.length());
        System.arraycopy(recipe.code(), 0, out.bytes, out.at, recipe.length());
        out.at += recipe.length();
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            int signature = Signature.of(step.op());
            out.put(step.op().ordinal());
            out.putIf(signature & Signature.SIZE, step.size());
            out.putIf(signature & Signature.A, step.a() < 0 ? 0 : i - step.a());
            out.putIf(signature & Signature.B, step.b() < 0 ? 0 : i - step.b());
            out.putIf(signature & Signature.C, step.c() < 0 ? 0 : i - step.c());
            out.putIf(signature & Signature.K, step.k() << 1 ^ step.k() >> 63);
        }
        return Arrays.copyOf(out.bytes, out.at);
    }

    /**
     * Reads untrusted bytes. What it returns keeps the rules of {@link Recipe} and {@link Op}.
     *
     * @throws IllegalArgumentException naming the fault, if they are no such recipe for this architecture
     */
    public static Recipe decode(byte[] bytes, Architecture architecture) {
        RecipeCodec in = new RecipeCodec(bytes);
        Flow flow = FLOWS[in.below(FLOWS.length, "flow")];
        int length = in.below(MAX_CODE_BYTES + 1, "instruction length");
        require(length > 0 && length <= bytes.length - in.at, "instruction length");
        byte[] code = Arrays.copyOfRange(bytes, in.at, in.at + length);
        in.at += length;
        List<Step> steps = new ArrayList<>();
        while (in.at < bytes.length) {
            require(steps.size() < MAX_STEPS, "number of steps");
            steps.add(in.step(steps));
        }
        checkRules(
                steps,
                architecture.registers().wordCount(),
                architecture.registers().pcWord());
        return new Recipe(code, flow, steps);
    }

    private Step step(List<Step> earlier) {
        Op op = OPS[below(OPS.length, "operation")];
        int signature = Signature.of(op);
        boolean optional = (signature & Signature.OPTIONAL) != 0;
        int size = (signature & Signature.SIZE) == 0 ? 0 : below(Long.BYTES + 1, "size");
        require(size > 0 || (signature & Signature.SIZE) == 0, "size");
        int a = operand(signature & Signature.A, false, earlier);
        int b = operand(signature & Signature.B, optional && (signature & Signature.C) == 0, earlier);
        int c = operand(signature & Signature.C, optional, earlier);
        long zigzag = (signature & Signature.K) == 0 ? 0 : number();
        return new Step(op, size, a, b, c, zigzag >>> 1 ^ -(zigzag & 1));
    }

    private int operand(int used, boolean optional, List<Step> earlier) {
        if (used == 0) {
            return Step.NONE;
        }
        int back = below(earlier.size() + 1, "operand");
        if (back == 0) {
            require(optional, "operand");
            return Step.NONE;
        }
        int index = earlier.size() - back;
        require((Signature.of(earlier.get(index).op()) & Signature.EFFECT) == 0, "operand");
        return index;
    }

    private static void checkRules(List<Step> steps, int wordCount, int pcWord) {
        BitSet set = new BitSet();
        boolean ran = false;
        for (Step step : steps) {
            Op op = step.op();
            long k = step.k();
            if ((Signature.of(op) & Signature.WORD) != 0) {
                require(k >= 0 && k < wordCount && k != pcWord, "register");
                require(op != Op.READ || !set.get((int) k), "order of steps");
                if (op == Op.SET) {
                    set.set((int) k);
                }
            }
            require((op != Op.EXTRACT && op != Op.INSERT) || (k >= 0 && k <= Long.BYTES - step.size()), "byte offset");
            require(op != Op.LOAD || !ran, "order of steps");
            ran |= RecipeBuilder.followsExecution(op);
        }
    }

    private static void require(boolean condition, String what) {
        if (!condition) {
            throw new IllegalArgumentException("a recipe has a bad " + what);
        }
    }

    private int below(int limit, String what) {
        long value = number();
        require(value >= 0 && value < limit, what);
        return (int) value;
    }

    private long number() {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            require(at < bytes.length && shift < Long.SIZE, "number");
            byte next = bytes[at++];
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }

    private void putIf(int used, long value) {
        if (used != 0) {
            put(value);
        }
    }

    private void put(long value) {
        long rest = value;
        for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
            bytes[at++] = (byte) (rest | 0x80);
        }
        bytes[at++] = (byte) rest;
    }
}
