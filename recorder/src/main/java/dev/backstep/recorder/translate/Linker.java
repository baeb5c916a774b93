package dev.backstep.recorder.translate;

import dev.backstep.recorder.table.Rows;
import java.nio.ByteBuffer;
import org.agrona.collections.IntArrayList;

/** Puts code into the cache, and aims its jumps at labels, now or once those have code. */
final class Linker {
    private static final int MAX_LIKELY = 64;

    // A waiting jump's columns.
    private static final int SITE = 0;
    private static final int EARLIER = 1;

    /** What is written here goes into the cache with {@link #publish}. */
    final Assembler code = new Assembler(true);

    /** The first few labels with no code that jumps have been aimed at, since somebody cleared the list. */
    final IntArrayList likely = new IntArrayList();

    private final Layout layout;
    private final ByteBuffer cache;
    private final Labels labels;
    private final IntArrayList stubs = new IntArrayList();
    private final Rows waiting = new Rows(2);

    Linker(Layout layout, ByteBuffer cache, Labels labels) {
        this.layout = layout;
        this.cache = cache;
        this.labels = labels;
        code.restart(layout.code());
    }

    /** How much of the room for code or for stubs is used, whichever is more. */
    double fullness() {
        return Math.max(
                (code.here() - layout.code()) / (double) Layout.CODE_BYTES, stubs.size() / (double) Layout.MAX_STUBS);
    }

    void clear() {
        stubs.clear();
        waiting.clear();
        code.restart(layout.code());
    }

    void link(int label, int site) {
        if (labels.has(label, Labels.DOOR)) {
            code.aim(site, labels.get(label, Labels.DOOR));
            return;
        }
        code.aim(site, stubOf(label));
        await(label, site);
        if (likely.size() < MAX_LIKELY) {
            likely.addInt(label);
        }
    }

    /** Links a jump that runs so often that it should go straight to any trace that the label gets. */
    void linkHot(int label, int site) {
        link(label, site);
        if (labels.has(label, Labels.DOOR) && !labels.has(label, Labels.TRACE)) {
            await(label, site);
        }
    }

    /** A label's code now starts at the next byte. */
    void open(int label) {
        int door = labels.get(label, Labels.DOOR);
        if (door == 0) {
            labels.set(label, Labels.DOOR, code.here());
        } else {
            divert(door, code.here());
        }
        for (int row = labels.get(label, Labels.WAITING); row != 0; row = waiting.get(row - 1, EARLIER)) {
            aim(waiting.get(row - 1, SITE), code.here());
        }
        labels.set(label, Labels.WAITING, 0);
    }

    /** Overwrites published code with a jump. */
    void divert(int address, int target) {
        swapByte(address, Assembler.JUMP);
        aim(address + 1, target);
    }

    int stubOf(int label) {
        if (!labels.has(label, Labels.STUB)) {
            labels.set(label, Labels.STUB, layout.stubs() + stubs.size());
            stubs.addInt(label);
            swapByte(labels.get(label, Labels.STUB), Assembler.INT3);
        }
        return labels.get(label, Labels.STUB);
    }

    /** The label whose stub lies at an address, or {@link Labels#NONE}. */
    int labelOfStub(long address) {
        long index = address - layout.stubs();
        return index >= 0 && index < stubs.size() ? stubs.getInt((int) index) : Labels.NONE;
    }

    /** Replaces one published byte, and returns what it was. */
    byte swapByte(int address, int value) {
        byte old = cache.get(address - layout.cache());
        cache.put(address - layout.cache(), (byte) value);
        return old;
    }

    void publish() {
        cache.put(code.here() - code.size() - layout.cache(), code.buffer(), 0, code.size());
        code.restart(code.here());
    }

    private void await(int label, int site) {
        int row = waiting.add();
        waiting.set(row, SITE, site);
        waiting.set(row, EARLIER, labels.get(label, Labels.WAITING));
        labels.set(label, Labels.WAITING, row + 1);
    }

    private void aim(int site, int target) {
        if (site >= code.here() - code.size()) {
            code.aim(site, target);
        } else {
            cache.putInt(site - layout.cache(), target - (site + Integer.BYTES));
        }
    }
}
