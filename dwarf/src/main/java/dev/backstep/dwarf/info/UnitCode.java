package dev.backstep.dwarf.info;

import dev.backstep.dwarf.RangeIndex;
import dev.backstep.dwarf.line.LineHeader;
import dev.backstep.dwarf.line.LineTable;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.Scope;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The functions and the line table of one compilation unit, each read when first needed. */
final class UnitCode {
    private static final Pattern OPTIMISED = Pattern.compile(".* -O[^0](?!.* -O0).*");

    private final Unit unit;
    private final Map<Die, DwarfFunction> functions = new LinkedHashMap<>();
    private @Nullable RangeIndex<DwarfFunction> byAddress;
    private @Nullable LineTable lines;
    private @Nullable Boolean tracksVariables;

    /** {@code unit} is the one in the program's own file: of a split unit, the skeleton. */
    UnitCode(Unit unit) {
        this.unit = unit;
    }

    Unit unit() {
        return unit;
    }

    LineTable lines() {
        if (lines == null) {
            DebugInfo info = unit.info();
            lines = Objects.requireNonNullElse(
                    info.guarded(unit, () -> {
                        LineHeader header = unit.lineHeader();
                        return header == null ? null : LineTable.of(header, info::isCode);
                    }),
                    LineTable.EMPTY);
        }
        return lines;
    }

    /** The unit's addresses; where its root does not state them, those of its functions. */
    List<AddressRange> ranges() {
        List<AddressRange> stated =
                unit.info().guarded(unit, () -> unit.root().hasCode() ? AddressLists.ranges(unit.root()) : null);
        if (stated != null) {
            return stated;
        }
        List<AddressRange> found = new ArrayList<>();
        functions().forEach(function -> found.addAll(function.ranges()));
        return found;
    }

    List<DwarfFunction> functions() {
        index();
        return List.copyOf(functions.values());
    }

    @Nullable
    DwarfFunction functionAt(long address) {
        return index().find(address);
    }

    /** The scope of a function's or inlined call's entry; null if it has no code. */
    @Nullable
    DwarfScope scopeOf(Die die) {
        if (die.tag() == Tag.SUBPROGRAM) {
            index();
            return functions.get(die);
        }
        Die parent = die.parent();
        DwarfScope outer = parent == null ? null : scopeOf(parent);
        if (outer == null || !die.hasCode()) {
            return outer;
        }
        for (Scope child : outer.children()) {
            if (child instanceof DwarfScope scope && scope.die.equals(die)) {
                return scope;
            }
        }
        return null;
    }

    private RangeIndex<DwarfFunction> index() {
        if (byAddress != null) {
            return byAddress;
        }
        RangeIndex<DwarfFunction> index = new RangeIndex<>();
        byAddress = index;
        DebugInfo info = unit.info();
        DieTree tree = info.guarded(unit, () -> info.full(unit).tree());
        // An assembler describes each alias of a routine, and the last is the public one.
        for (int i = tree == null ? -1 : tree.size() - 1; tree != null && i >= 0; i--) {
            if (tree.tag(i) == Tag.SUBPROGRAM && tree.get(i).hasCode()) {
                Die die = tree.get(i);
                DwarfFunction function = info.guarded(unit, () -> {
                    List<AddressRange> ranges = AddressLists.ranges(die);
                    return ranges.isEmpty() ? null : new DwarfFunction(die, ranges, null);
                });
                if (function != null) {
                    functions.put(die, function);
                    function.ranges().forEach(range -> index.add(range.start(), range.end(), function));
                }
            }
        }
        return index;
    }

    /** Whether gcc optimised this unit, and so followed its variables through every instruction. */
    boolean tracksVariables() {
        if (tracksVariables == null) {
            Unit full = unit.info().full(unit);
            String producer = Objects.requireNonNullElse(full.root().string(At.PRODUCER), "");
            tracksVariables = producer.startsWith("GNU ")
                    && (OPTIMISED.matcher(producer).matches() || hasLocationList(full.tree()));
        }
        return tracksVariables;
    }

    private static boolean hasLocationList(DieTree tree) {
        for (int i = 0; i < tree.size(); i++) {
            Attribute location = tree.get(i).own(At.LOCATION);
            if (location != null && !location.isBlock()) {
                return true;
            }
        }
        return false;
    }
}
