package dev.backstep.recorder.step;

import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import java.io.ByteArrayOutputStream;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** Works out what one instruction logs, on any architecture, from the state before and after it. */
public final class Capturer {
    private final boolean bigEndian;

    /** The memory of the thread that is being stepped. */
    public interface Memory {
        /** Returns how many bytes could be read. */
        int read(long address, byte[] into, int offset, int length);
    }

    /** Hears of the memory that an instruction read and wrote. */
    public interface Accesses {
        void accessed(long address, long length, boolean writes);
    }

    public Capturer(ByteOrder order) {
        bigEndian = order == ByteOrder.BIG_ENDIAN;
    }

    /** Before the instruction runs: its log without bulk data, with only the loads filled in. */
    public byte[] loads(Recipe recipe, long pc, long[] before, Memory memory) {
        byte[] log = new byte[recipe.loggedBytes()];
        List<Step> steps = recipe.steps();
        long[] values = new long[steps.size()];
        int at = 0;
        for (int i = 0; i < steps.size() && at < log.length; i++) {
            Step step = steps.get(i);
            if (step.op() == Op.LOAD) {
                copy(step, values, memory, log, at);
            } else if (step.op().isLogged()) {
                break;
            }
            values[i] = value(step, values, pc, before, log, at);
            at += step.op().isLogged() ? step.size() : 0;
        }
        return log;
    }

    /** After it has run: its whole log, given what {@link #loads} returned. */
    public byte[] finish(Recipe recipe, long pc, long[] before, long[] after, byte[] log, Memory memory) {
        return finish(recipe, pc, before, after, log, memory, StepObserver.NONE);
    }

    /** The same, and tells of its accesses. */
    public byte[] finish(
            Recipe recipe, long pc, long[] before, long[] after, byte[] log, Memory memory, Accesses accesses) {
        List<Step> steps = recipe.steps();
        long[] values = new long[steps.size()];
        ByteArrayOutputStream bulk = new ByteArrayOutputStream(0);
        int at = 0;
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            if (step.op() == Op.CAPTURE) {
                for (int j = 0; j < step.size(); j++) {
                    log[at + j] = (byte) (after[(int) step.k()] >>> (8 * j));
                }
            } else if (step.op() == Op.CAPTURE_MEMORY) {
                copy(step, values, memory, log, at);
            } else if (step.op().hasBulkData()) {
                byte[] data = new byte[Math.toIntExact(values[step.c()])];
                int count = memory.read(values[step.a()], data, 0, data.length);
                for (int j = 0; j < Integer.BYTES; j++) {
                    bulk.write(count >>> (8 * j));
                }
                bulk.write(data, 0, count);
            }
            report(step, values, accesses);
            values[i] = value(step, values, pc, before, log, at);
            at += step.op().isLogged() ? step.size() : 0;
        }
        if (bulk.size() == 0) {
            return log;
        }
        byte[] whole = Arrays.copyOf(log, log.length + bulk.size());
        System.arraycopy(bulk.toByteArray(), 0, whole, log.length, bulk.size());
        return whole;
    }

    private static void report(Step step, long[] values, Accesses accesses) {
        switch (step.op()) {
            case LOAD, STORE -> {
                int maskStep = step.op() == Op.LOAD ? step.b() : step.c();
                for (int i = 0; i < step.size(); i++) {
                    if (maskStep == Step.NONE || (values[maskStep] >>> i & 1) != 0) {
                        accesses.accessed(values[step.a()] + i, 1, step.op() == Op.STORE);
                    }
                }
            }
            case COPY, FILL, LOAD_BULK, STORE_BULK -> {
                if (values[step.c()] != 0) {
                    if (step.op() == Op.COPY) {
                        accesses.accessed(values[step.b()], values[step.c()], false);
                    }
                    accesses.accessed(values[step.a()], values[step.c()], step.op() != Op.LOAD_BULK);
                }
            }
            default -> {}
        }
    }

    /** The value of every step, given the log. */
    public long[] values(Recipe recipe, long pc, long[] before, byte[] log) {
        return values(recipe, pc, before, log, new long[recipe.steps().size()]);
    }

    /** The same, in an array that has room for them. */
    public long[] values(Recipe recipe, long pc, long[] before, byte[] log, long[] values) {
        List<Step> steps = recipe.steps();
        int at = 0;
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            values[i] = value(step, values, pc, before, log, at);
            at += step.op().isLogged() ? step.size() : 0;
        }
        return values;
    }

    /** Bytes that are masked out may lie on a page that is not there, so they are left alone. */
    private static void copy(Step step, long[] values, Memory memory, byte[] log, int at) {
        long mask = mask(step, values);
        for (int from = 0; from < step.size(); from++) {
            int run = Math.min(Long.numberOfTrailingZeros(~(mask >>> from)), step.size() - from);
            if (run > 0) {
                memory.read(values[step.a()] + from, log, at + from, run);
                from += run;
            }
        }
    }

    private static long mask(Step step, long[] values) {
        return step.b() == Step.NONE ? 0xff : values[step.b()] & 0xff;
    }

    private long value(Step step, long[] values, long pc, long[] before, byte[] log, int at) {
        return switch (step.op()) {
            case PC -> pc + step.k();
            case READ -> before[(int) step.k()];
            case CAPTURE -> littleEndian(log, at, step.size());
            case LOAD, CAPTURE_MEMORY -> {
                long value = littleEndian(log, at, step.size())
                        & (step.b() == Step.NONE ? -1 : Formulas.bitsOf(values[step.b()]));
                yield bigEndian ? Long.reverseBytes(value) >>> (64 - 8 * step.size()) : value;
            }
            case SET, STORE, USES, COPY, FILL, LOAD_BULK, STORE_BULK -> 0;
            default ->
                Formulas.apply(
                        step.op(),
                        step.size(),
                        step.k(),
                        operand(values, step.a()),
                        operand(values, step.b()),
                        operand(values, step.c()));
        };
    }

    private static long operand(long[] values, int index) {
        return index == Step.NONE ? 0 : values[index];
    }

    private static long littleEndian(byte[] log, int at, int size) {
        long value = 0;
        for (int j = 0; j < size; j++) {
            value |= (log[at + j] & 0xffL) << (8 * j);
        }
        return value;
    }
}
