package dev.backstep.recorder.translate;

import dev.backstep.recorder.table.HashIndex;
import dev.backstep.recorder.table.Rows;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The addresses of the program that generated code jumps to, by number. Every column starts as 0. */
final class Labels {
    static final int NONE = HashIndex.NONE;

    /** Where jumps go: its trace, or else its first translation. If the code changes, this is made to lead on to the latest. */
    static final int DOOR = 0;

    /** A trap that stands for the label while it has no translation, and when its code has changed. */
    static final int STUB = 1;

    /** One more than the number of the block that it was translated as; 0 unless that is its code now, as far as we know. */
    static final int BLOCK = 2;

    /** The porch by which indirect jumps find it. */
    static final int PORCH = 3;

    /** One more than the row of the latest jump that waits for it to have a new door. */
    static final int WAITING = 4;

    /** One more than the number of the trace that starts here. */
    static final int TRACE = 5;

    private static final int AREA = 6;
    private static final int ADDRESS = 7;

    private final Rows rows = new Rows(ADDRESS + 2);
    private final HashIndex index = new HashIndex();
    private final List<Area> areas = new ArrayList<>();
    private final Map<Area.Key, Area> byKey = new HashMap<>();

    int areaCount() {
        return areas.size();
    }

    @Nullable
    Area findArea(Area.Key key) {
        return byKey.get(key);
    }

    Area addArea(Area.Key key, @Nullable Repertoire repertoire) {
        Area area = new Area(areas.size(), key, repertoire);
        areas.add(area);
        byKey.put(key, area);
        return area;
    }

    /** The label at an address, which is added unless it is known. */
    int of(Area area, long address) {
        int hash = (int) address + area.id * 0x10001001;
        int label = index.first(hash);
        while (label != NONE && (address(label) != address || rows.get(label, AREA) != area.id)) {
            label = index.next();
        }
        if (label == NONE) {
            label = rows.add();
            rows.set(label, AREA, area.id);
            rows.setLong(label, ADDRESS, address);
            index.add(hash, label);
        }
        return label;
    }

    Area area(int label) {
        return areas.get(rows.get(label, AREA));
    }

    long address(int label) {
        return rows.getLong(label, ADDRESS);
    }

    boolean has(int label, int column) {
        return rows.get(label, column) != 0;
    }

    int get(int label, int column) {
        return rows.get(label, column);
    }

    void set(int label, int column, int value) {
        rows.set(label, column, value);
    }

    void clear() {
        rows.clear();
        index.clear();
        areas.clear();
        byKey.clear();
    }
}
