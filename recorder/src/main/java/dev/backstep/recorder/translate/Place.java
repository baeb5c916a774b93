package dev.backstep.recorder.translate;

import dev.backstep.recorder.step.Forms;

/**
 * What an address inside a {@link Translation} means for the program. A block's exits count as part of its last
 * instruction.
 *
 * @param forms those of the block
 * @param index the instruction that is under way
 * @param pc that instruction's address in the program
 * @param start where its template starts in the cache
 * @param end where that ends
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record Place(Translation translation, int[] forms, int index, long pc, int start, int end) {
    static Place of(Translations all, CodeCache cache, Translation translation, long address) {
        Forms known = all.forms;
        int[] forms = all.catalogue.recipesOf(translation.block());
        long pc = all.catalogue.address(translation.block());
        int logged = Integer.BYTES - known.recordBytes(forms) - translation.laterBytes();
        int start = translation.body();
        for (int index = 0; ; index++) {
            int end = start + cache.templates.of(forms[index]).size(logged);
            if (index == forms.length - 1 || address < end) {
                return new Place(translation, forms, index, pc, start, end);
            }
            pc += known.length(forms[index]);
            logged += known.loggedBytes(forms[index]);
            start = end;
        }
    }

    int form() {
        return forms[index];
    }

    /** How many instructions the head has counted from this one on. */
    int counted() {
        return forms.length - index + translation.laterInstructions();
    }
}
