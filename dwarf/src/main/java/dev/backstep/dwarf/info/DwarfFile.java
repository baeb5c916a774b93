package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** One set of DWARF sections, within which offsets mean something: a program's, a .dwo file's or a supplement's. */
final class DwarfFile {
    private record TableKey(long offset, Form.Sizes sizes) {}

    final DebugInfo info;
    final boolean isSplit;
    /** Finds the type units that a package keeps apart from the unit that uses them. */
    LongFunction<@Nullable DwarfFile> packagedTypes = signature -> null;

    private final Function<String, ByteBuffer> contents;
    private final Map<String, ByteReader> sections = new HashMap<>();
    private final Map<String, DwarfException> unreadable = new HashMap<>();
    private final Map<TableKey, Abbreviation.Table> tables = new HashMap<>();
    private final TreeMap<Long, Unit> byOffset = new TreeMap<>();
    private final Map<Long, Unit> bySignature = new HashMap<>();
    private final List<Unit> units = new ArrayList<>();
    private boolean scanned;

    DwarfFile(DebugInfo info, boolean isSplit, Function<String, ByteBuffer> contents) {
        this.info = info;
        this.isSplit = isSplit;
        this.contents = contents;
    }

    /** A shared cursor on a section, named without any .dwo ending: use {@link ByteReader#at}, never move it. */
    ByteReader section(String name) {
        ByteReader known = sections.get(name);
        if (known != null) {
            return known;
        }
        DwarfException earlier = unreadable.get(name);
        if (earlier != null) {
            throw earlier;
        }
        try {
            String full = isSplit ? name + ".dwo" : name;
            ByteBuffer bytes = contents.apply(full);
            ByteReader reader = new ByteReader(bytes.limit() == 0 ? "the absent section " + full : full, bytes);
            sections.put(name, reader);
            return reader;
        } catch (DwarfException e) {
            unreadable.put(name, e);
            throw e;
        }
    }

    Abbreviation.Table abbreviations(long offset, Form.Sizes sizes) {
        return tables.computeIfAbsent(
                new TableKey(offset, sizes),
                key -> new Abbreviation.Table(section(".debug_abbrev").at(offset), sizes));
    }

    /** Every unit whose header can be read. */
    List<Unit> units() {
        scan();
        return units;
    }

    private void scan() {
        if (!scanned) {
            scanned = true;
            scan(".debug_info", false);
            scan(".debug_types", true);
        }
    }

    private void scan(String name, boolean types) {
        try {
            for (ByteReader in = section(name).at(0); in.hasMore(); ) {
                add(in.position(), in.contribution(), types);
            }
        } catch (DwarfException e) {
            info.warn("skipping the rest of " + name + ": " + e.getMessage());
        }
    }

    private void add(int start, ByteReader.Contribution bytes, boolean types) {
        if (!bytes.body().hasMore()) {
            return;
        }
        try {
            Unit unit = new Unit(this, start, bytes, types);
            units.add(unit);
            if (!types) {
                byOffset.put((long) start, unit);
            }
            if (unit.isTypeUnit) {
                bySignature.putIfAbsent(unit.id, unit);
            }
        } catch (DwarfException e) {
            info.warn("skipping the unit at 0x" + Integer.toHexString(start) + ": " + e.getMessage());
        }
    }

    Die die(long offset) {
        scan();
        Map.Entry<Long, Unit> holder = byOffset.floorEntry(offset);
        if (holder == null) {
            throw new DwarfException("a reference to 0x" + Long.toHexString(offset) + ", outside .debug_info");
        }
        return holder.getValue().die(offset);
    }

    Die typeWithSignature(long signature) {
        scan();
        Unit unit = bySignature.get(signature);
        DwarfFile other = unit == null ? packagedTypes.apply(signature) : null;
        if (other != null) {
            other.scan();
            unit = other.bySignature.get(signature);
        }
        if (unit == null) {
            throw new DwarfException("no type unit has the signature 0x" + Long.toHexString(signature));
        }
        return unit.die(unit.sectionOffset(unit.typeOffset));
    }

    DwarfFile supplement() {
        return info.supplement();
    }
}
