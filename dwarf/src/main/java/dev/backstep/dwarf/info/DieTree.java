package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How the entries of one unit nest, found in a single pass. Entries are numbered in the order stored. */
final class DieTree {
    private static final int MAX_DEPTH = 512;

    private final Unit unit;
    private int[] offsets = new int[64];
    private int[] parents = new int[64];
    /** For each entry, the number of the first entry after its descendants. */
    private int[] ends = new int[64];

    private Abbreviation[] shapes = new Abbreviation[64];
    private int count;

    DieTree(Unit unit, ByteReader in) {
        this.unit = unit;
        int open = -1;
        int depth = 0;
        do {
            int offset = in.position();
            long code = in.uleb();
            if (code != 0) {
                Abbreviation shape = unit.abbreviation(code, in);
                shape.skip(in, shape.forms.length);
                add(offset, open, shape);
                if (shape.hasChildren) {
                    open = count - 1;
                    if (++depth > MAX_DEPTH) {
                        throw in.fault("entries nested more than " + MAX_DEPTH + " deep");
                    }
                }
            } else if (open >= 0) {
                ends[open] = count;
                open = parents[open];
                depth--;
            }
        } while (open >= 0 && in.hasMore());
        for (; open >= 0; open = parents[open]) {
            ends[open] = count;
        }
    }

    private void add(int offset, int parent, Abbreviation shape) {
        if (count == offsets.length) {
            offsets = Arrays.copyOf(offsets, 2 * count);
            parents = Arrays.copyOf(parents, 2 * count);
            ends = Arrays.copyOf(ends, 2 * count);
            shapes = Arrays.copyOf(shapes, 2 * count);
        }
        offsets[count] = offset;
        parents[count] = parent;
        shapes[count] = shape;
        ends[count] = count + 1;
        count++;
    }

    int size() {
        return count;
    }

    int tag(int number) {
        return shapes[number].tag;
    }

    int parentTag(int number) {
        return parents[number] < 0 ? 0 : tag(parents[number]);
    }

    Die get(int number) {
        return new Die(unit, offsets[number], shapes[number]);
    }

    @Nullable
    Die parent(Die die) {
        int parent = parents[numberOf(die)];
        return parent < 0 ? null : get(parent);
    }

    List<Die> children(Die die) {
        int number = numberOf(die);
        List<Die> children = new ArrayList<>();
        for (int child = number + 1; child < ends[number]; child = ends[child]) {
            children.add(get(child));
        }
        return children;
    }

    private int numberOf(Die die) {
        int number = Arrays.binarySearch(offsets, 0, count, die.offset());
        if (number < 0) {
            throw unit.reader(die.offset()).fault("a reference into the middle of an entry");
        }
        return number;
    }
}
