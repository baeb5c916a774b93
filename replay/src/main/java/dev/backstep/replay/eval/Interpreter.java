package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.journal.JournalException;
import java.nio.ByteBuffer;

/** Runs routines a step at a time. One thread uses it. */
final class Interpreter {
    /** Longer than any address space's usable part, and short enough that sums cannot overflow. */
    private static final long MAX_BULK_BYTES = 1L << 56;

    private long[] values = new long[64];
    ByteBuffer log = ByteBuffer.allocate(0);
    /** Where the next bulk data lies in the log. */
    int bulkAt;

    /**
     * @param at where the routine's logged values start; the caller has checked that they lie in the log
     * @param position before its first instruction
     * @param out has room for the routine's accesses
     */
    void run(Routine routine, long pc, long[] registers, int at, long position, Accesses out) {
        long[] code = routine.code;
        if (values.length <= code.length / 2) {
            values = new long[code.length];
        }
        long[] slots = values;
        for (int i = 0; i < code.length; i += 2) {
            long step = code[i];
            long k = code[i + 1];
            int size = (int) step >>> 8 & 0xff;
            long a = slots[(int) step >>> 16];
            int slotB = (int) (step >>> 32) & 0xffff;
            int slotC = (int) (step >>> 48);
            Op op = Routine.OPS[(int) step & 0xff];
            slots[i / 2 + 1] = switch (op) {
                case CONSTANT -> k;
                case PC -> pc + k;
                case READ -> registers[(int) k];
                case SET -> {
                    registers[(int) k] = a;
                    yield 0;
                }
                case ADD -> a + slots[slotB];
                case AND -> a & slots[slotB];
                case OR -> a | slots[slotB];
                case CAPTURE, CAPTURE_MEMORY -> Words.read(log, at + (int) k) & Masks.bits(mask(size, slotB));
                case LOAD -> {
                    int mask = mask(size, slotB);
                    long value = Words.read(log, at + (int) k) & Masks.bits(mask);
                    out.add(a, value, tag(position, k) | mask);
                    yield value;
                }
                case STORE -> {
                    int mask = mask(size, slotC);
                    out.add(a, slots[slotB] & Masks.bits(mask), tag(position, k) | Accesses.WRITE | mask);
                    yield 0;
                }
                case COPY, FILL, LOAD_BULK, STORE_BULK -> {
                    bulk(op, size, a, slots[slotB], slots[slotC], tag(position, k), out);
                    yield 0;
                }
                default -> Formulas.apply(op, size, k, a, slots[slotB], slots[slotC]);
            };
        }
    }

    private int mask(int size, int slot) {
        int whole = (1 << size) - 1;
        return slot == 0 ? whole : whole & (int) values[slot];
    }

    private static long tag(long position, long k) {
        return (position + (k >>> 32) + 1) << Accesses.POSITION_SHIFT;
    }

    private void bulk(Op op, int size, long a, long b, long length, long tag, Accesses out) {
        if (length < 0 || length > MAX_BULK_BYTES) {
            throw damaged(tag, "has an impossible length");
        }
        Bulk data = op == Op.FILL ? Bulk.repeating(length, b, size) : logged(length, tag);
        if (op == Op.COPY) {
            copySource(a, b, data, tag, out);
        }
        out.addBulk(a, data, op == Op.LOAD_BULK ? tag : tag | Accesses.WRITE);
    }

    /** Where a copy overlaps itself, its data does not show what the source held before the instruction. */
    private static void copySource(long to, long from, Bulk data, long tag, Accesses out) {
        long length = data.length();
        long ahead = to - from;
        if (ahead >= length || ahead <= -length) {
            out.addBulk(from, data, tag);
        } else if (ahead >= 0) {
            out.addBulk(from, data.slice(0, ahead), tag);
            out.addBulk(to, Bulk.unknown(length - ahead), tag);
        } else {
            out.addBulk(from, Bulk.unknown(length + ahead), tag);
            out.addBulk(to + length, data.slice(length + ahead, length), tag);
        }
    }

    private Bulk logged(long length, long tag) {
        int held = bulkAt > log.limit() - Integer.BYTES ? -1 : log.getInt(bulkAt);
        int start = bulkAt + Integer.BYTES;
        if (held < 0 || held > log.limit() - start) {
            throw damaged(tag, "runs past the end of its log");
        }
        if (held > length) {
            throw damaged(tag, "has " + held + " bytes of data for a length of " + length);
        }
        bulkAt = start + held;
        return new Bulk(length, held, log, start, 0);
    }

    private static JournalException damaged(long tag, String fault) {
        long position = (tag >>> Accesses.POSITION_SHIFT) - 1;
        return JournalException.damaged("the instruction at position " + position + " " + fault);
    }
}
