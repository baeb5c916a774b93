package dev.backstep.recorder.translate;

import dev.backstep.journal.Block;
import dev.backstep.recorder.step.Form;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * What an address inside a {@link Translation} means for the program. A block's exits count as part of its last
 * instruction.
 *
 * @param index the instruction that is under way
 * @param pc that instruction's address in the program
 * @param start where its template starts in the cache
 */
record Place(Translation translation, List<Form> forms, int index, long pc, int start, Template template) {
    static Place of(Translations all, CodeCache cache, Translation translation, long address) {
        Block block = all.catalogue.block(translation.block());
        List<Form> forms = new ArrayList<>(block.recipes().length);
        for (int id : block.recipes()) {
            forms.add(all.forms.get(id));
        }
        long pc = block.address();
        int start = translation.body();
        for (int index = 0; ; index++) {
            Template template = Objects.requireNonNull(cache.templates.of(forms.get(index)));
            if (index == forms.size() - 1 || address < start + template.code().length) {
                return new Place(translation, forms, index, pc, start, template);
            }
            pc += forms.get(index).length();
            start += template.code().length;
        }
    }

    Form form() {
        return forms.get(index);
    }

    int end() {
        return start + template.code().length;
    }
}
