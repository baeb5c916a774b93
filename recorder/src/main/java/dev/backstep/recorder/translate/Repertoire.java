package dev.backstep.recorder.translate;

import dev.backstep.recorder.log.Catalogue;
import java.util.Arrays;
import java.util.BitSet;
import org.agrona.collections.IntArrayList;

/**
 * The blocks that have been found in one stretch of a file, in the order in which they were translated. Wherever that code
 * is mapped next, they are translated all at once: no trap, no decoding and no new template.
 */
final class Repertoire {
    private final Catalogue catalogue;
    private final IntArrayList offsets = new IntArrayList();

    /** Where each block's forms end among the members. */
    private final IntArrayList ends = new IntArrayList();

    private final BitSet known = new BitSet();
    private final BitSet indirect = new BitSet();
    private int[] members = new int[1 << 10];
    private int memberCount;
    private int learnt;

    Repertoire(Catalogue catalogue) {
        this.catalogue = catalogue;
    }

    int size() {
        return offsets.size();
    }

    /** How many things {@link #learn} has added. */
    int learnt() {
        return learnt;
    }

    /** From the start of the stretch. */
    int offset(int index) {
        return offsets.getInt(index);
    }

    int[] forms(int index) {
        return Arrays.copyOfRange(members, index == 0 ? 0 : ends.getInt(index - 1), ends.getInt(index));
    }

    /** Whether indirect jumps look for it. */
    boolean isIndirect(int index) {
        return indirect.get(offset(index));
    }

    /** Notes a block of the catalogue that has been translated. */
    void learn(long offset, int block, boolean isIndirect) {
        if (!known.get((int) offset) || (isIndirect && !indirect.get((int) offset))) {
            learnt++;
            add((int) offset, catalogue.recipesOf(block), isIndirect);
        }
    }

    void add(int offset, int[] forms, boolean isIndirect) {
        if (isIndirect) {
            indirect.set(offset);
        }
        if (!known.get(offset)) {
            known.set(offset);
            if (memberCount + forms.length > members.length) {
                members = Arrays.copyOf(members, 2 * members.length);
            }
            System.arraycopy(forms, 0, members, memberCount, forms.length);
            memberCount += forms.length;
            offsets.addInt(offset);
            ends.addInt(memberCount);
        }
    }
}
