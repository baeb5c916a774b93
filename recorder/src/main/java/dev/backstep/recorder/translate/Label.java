package dev.backstep.recorder.translate;

import java.util.Arrays;

/** An address of the program that generated code jumps to. Addresses in the code cache are 0 until they exist. */
final class Label {
    private static final int[] NONE = {};

    final Area area;
    final long address;

    /** Where jumps go: its first translation. If the code changes, this is made to lead on to the latest. */
    int door;
    /** A trap that stands for the label while it has no translation, and when its code has changed. */
    int stub;
    /** Whether indirect jumps can find it. */
    boolean listed;
    /** Whether its translation is of the code as it now is, as far as we know. */
    boolean current;
    /** The jumps that lead to the stub for now. */
    int[] waiting = NONE;

    Label(Area area, long address) {
        this.area = area;
        this.address = address;
    }

    void await(int site) {
        waiting = Arrays.copyOf(waiting, waiting.length + 1);
        waiting[waiting.length - 1] = site;
    }

    int[] takeWaiting() {
        int[] sites = waiting;
        waiting = NONE;
        return sites;
    }
}
