package dev.backstep.recorder.translate;

import dev.backstep.recorder.table.Rows;
import org.jspecify.annotations.Nullable;

/** The {@link Translation}s in the code cache, in address order. */
final class CodeMap {
    private static final int ENTRY = 1;

    private final Rows rows = new Rows(7);

    void add(Translation translation) {
        int row = rows.add();
        rows.set(row, 0, translation.block());
        rows.set(row, ENTRY, translation.entry());
        rows.set(row, 2, translation.head());
        rows.set(row, 3, translation.body());
        rows.set(row, 4, translation.end());
        rows.set(row, 5, translation.laterInstructions());
        rows.set(row, 6, translation.laterBytes());
    }

    /** The translation that an address lies in, or null. */
    @Nullable
    Translation at(long address) {
        int low = 0;
        for (int high = rows.size(); high - low > 1; ) {
            int middle = (low + high) >>> 1;
            if (rows.get(middle, ENTRY) <= address) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Translation found = new Translation(
                rows.get(low, 0),
                rows.get(low, ENTRY),
                rows.get(low, 2),
                rows.get(low, 3),
                rows.get(low, 4),
                rows.get(low, 5),
                rows.get(low, 6));
        return found.entry() <= address && address < found.end() ? found : null;
    }

    void clear() {
        rows.clear();
    }
}
