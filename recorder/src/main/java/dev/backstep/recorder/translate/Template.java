package dev.backstep.recorder.translate;

import dev.backstep.recorder.table.Pool;
import java.util.ArrayList;
import java.util.List;
import org.agrona.collections.IntArrayList;

/**
 * The code that stands for one instruction, wherever it is placed. That of an indirect jump, indirect call or return
 * leaves the target in the scratch register, and that of a direct one is empty: the block adds the rest.
 *
 * <p>Whatever can fault comes before the first change to the program's state that its saves cannot undo.
 *
 * <p>A template is a byte string: a head, the code, and then 16-bit numbers. First come the <i>log sites</i>, which are the
 * offsets of displacements that count from the instruction's part of the log record; then the <i>address sites</i>, those of
 * 64-bit constants that count from the instruction's address; then the saves. An object of this class is a view of one.
 */
final class Template {
    /** It may write to memory other than the stack. */
    static final int STORES = 1;

    /** Its one log site can be cut to a byte without moving anything that matters. */
    static final int SHRINKS = 2;

    // The head starts with the code's length.
    private static final int LOG_SITES_AT = 2;
    private static final int ADDRESS_SITES_AT = 3;
    private static final int SAVES_AT = 4;
    private static final int TRAITS_AT = 5;
    private static final int CODE_AT = 6;
    private static final int SAVE_BYTES = 10;
    private static final int SHRUNK_BY = Integer.BYTES - 1;

    private byte[] bytes = {};
    private int start;

    /** From offset {@code after} on, the program's value of some register words lies in a slot. */
    record Save(int after, int word, int words, int slot) {}

    static byte[] encode(
            Assembler code, IntArrayList logSites, IntArrayList addressSites, List<Save> saves, int traits) {
        int at = CODE_AT + code.size();
        byte[] out = new byte[at + 2 * (logSites.size() + addressSites.size()) + SAVE_BYTES * saves.size()];
        put(out, 0, code.size());
        out[LOG_SITES_AT] = (byte) logSites.size();
        out[ADDRESS_SITES_AT] = (byte) addressSites.size();
        out[SAVES_AT] = (byte) saves.size();
        out[TRAITS_AT] = (byte) traits;
        System.arraycopy(code.buffer(), 0, out, CODE_AT, code.size());
        for (int i = 0; i < logSites.size(); i++) {
            at = put(out, at, logSites.getInt(i));
        }
        for (int i = 0; i < addressSites.size(); i++) {
            at = put(out, at, addressSites.getInt(i));
        }
        for (Save save : saves) {
            for (int number : new int[] {save.after(), save.word(), save.words(), save.slot(), save.slot() >>> 16}) {
                at = put(out, at, number);
            }
        }
        return out;
    }

    /** Makes this a view of another template. */
    Template of(Pool pool, int string) {
        bytes = pool.page(string);
        start = pool.start(string);
        return this;
    }

    boolean stores() {
        return (bytes[start + TRAITS_AT] & STORES) != 0;
    }

    /** The size of the code, when the instruction's part of the record lies this far from the log pointer. */
    int size(int logged) {
        return number(0) - (shrinks(logged) ? SHRUNK_BY : 0);
    }

    /** Writes the code for an instruction at an address, whose part of the record lies this far from the log pointer. */
    void place(Assembler code, long pc, int logged) {
        int size = number(0);
        int origin = code.here();
        int at = CODE_AT + size;
        int cut = size;
        if (shrinks(logged)) {
            cut = number(at);
            at += 2;
            code.put(bytes, start + CODE_AT, cut - 1);
            code.put(bytes[start + CODE_AT + cut - 1] ^ 0xc0, logged); // the mode for one byte of displacement
            code.put(bytes, start + CODE_AT + cut + Integer.BYTES, size - cut - Integer.BYTES);
        } else {
            code.put(bytes, start + CODE_AT, size);
            for (int left = count(LOG_SITES_AT); left > 0; left--, at += 2) {
                code.setInt(origin + number(at), code.intAt(origin + number(at)) + logged);
            }
        }
        for (int left = count(ADDRESS_SITES_AT); left > 0; left--, at += 2) {
            int site = origin + number(at) - (number(at) > cut ? SHRUNK_BY : 0);
            code.setLong(site, code.longAt(site) + pc);
        }
    }

    List<Save> saves() {
        List<Save> saves = new ArrayList<>();
        int at = CODE_AT + number(0) + 2 * (count(LOG_SITES_AT) + count(ADDRESS_SITES_AT));
        for (int left = count(SAVES_AT); left > 0; left--, at += SAVE_BYTES) {
            saves.add(new Save(number(at), number(at + 2), number(at + 4), number(at + 6) | number(at + 8) << 16));
        }
        return saves;
    }

    private boolean shrinks(int logged) {
        return (bytes[start + TRAITS_AT] & SHRINKS) != 0 && logged == (byte) logged;
    }

    private int count(int at) {
        return bytes[start + at] & 0xff;
    }

    private int number(int at) {
        return count(at) | count(at + 1) << 8;
    }

    private static int put(byte[] out, int at, int number) {
        out[at] = (byte) number;
        out[at + 1] = (byte) (number >>> 8);
        return at + 2;
    }
}
