package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The shape that some entries share: their tag, and the names and forms of their attributes. */
final class Abbreviation {
    private static final int MAX_ATTRIBUTES = 256;

    final int tag;
    final boolean hasChildren;
    final int[] names;
    final int[] forms;
    /** The values of the attributes of form DW_FORM_implicit_const. */
    final long[] constants;

    private final Form.Sizes sizes;
    private final int fixedSize;

    private Abbreviation(ByteReader in, Form.Sizes sizes) {
        this.sizes = sizes;
        tag = (int) in.uleb();
        hasChildren = in.u8() != 0;
        int count = 0;
        for (ByteReader ahead = in.copy(); ahead.uleb() != 0; count++) {
            if (ahead.uleb() == Form.IMPLICIT_CONST) {
                ahead.sleb();
            }
            if (count == MAX_ATTRIBUTES) {
                throw in.fault("an abbreviation with no end");
            }
        }
        names = new int[count];
        forms = new int[count];
        constants = new long[count];
        int total = 0;
        for (int i = 0; i < count; i++) {
            names[i] = (int) in.uleb();
            forms[i] = (int) in.uleb();
            constants[i] = forms[i] == Form.IMPLICIT_CONST ? in.sleb() : 0;
            int size = Form.size(forms[i], sizes);
            total = total == Form.VARIES || size == Form.VARIES ? Form.VARIES : total + size;
        }
        in.uleb();
        in.uleb();
        fixedSize = total;
    }

    int indexOf(int name) {
        for (int i = 0; i < names.length; i++) {
            if (names[i] == name) {
                return i;
            }
        }
        return -1;
    }

    /** Passes over the values of the first {@code count} attributes. */
    void skip(ByteReader in, int count) {
        if (count == forms.length && fixedSize != Form.VARIES) {
            in.skip(fixedSize);
            return;
        }
        for (int i = 0; i < count; i++) {
            Form.read(in, Form.actual(in, forms[i]), sizes);
        }
    }

    /** One table of .debug_abbrev, read only as far as the codes asked for. */
    static final class Table {
        private static final int DENSE = 4096;

        private final ByteReader unread;
        private final Form.Sizes sizes;
        private final Map<Long, Abbreviation> sparse = new HashMap<>();
        private @Nullable Abbreviation[] dense = new Abbreviation[32];
        private boolean ended;

        Table(ByteReader start, Form.Sizes sizes) {
            this.unread = start;
            this.sizes = sizes;
        }

        @Nullable
        Abbreviation get(long code) {
            Abbreviation found = code >= 0 && code < dense.length ? dense[(int) code] : sparse.get(code);
            while (found == null && !ended) {
                ended = true;
                long next = unread.hasMore() ? unread.uleb() : 0;
                if (next != 0) {
                    Abbreviation read = new Abbreviation(unread, sizes);
                    put(next, read);
                    found = next == code ? read : null;
                    ended = false;
                }
            }
            return found;
        }

        private void put(long code, Abbreviation abbreviation) {
            if (code < 0 || code >= DENSE) {
                sparse.put(code, abbreviation);
                return;
            }
            if (code >= dense.length) {
                dense = Arrays.copyOf(dense, (int) Math.min(DENSE, 2 * code));
            }
            dense[(int) code] = abbreviation;
        }
    }
}
