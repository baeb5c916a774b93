package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Names;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The named entries of one kind in a whole file, by the hash of their last name component.
 *
 * <p>It comes from the units themselves. Accelerator sections (.debug_names, .gdb_index, .debug_pubnames) are often
 * absent, partial or stale, and one pass over a C library's units is quick.
 */
final class NameIndex {
    enum Kind {
        /** Functions with code, and inlined calls. */
        FUNCTIONS,
        /** Variables outside functions, declared or defined. */
        VARIABLES,
        /** Named types that have a body. */
        TYPES,
        ENUMERATORS
    }

    private final Kind kind;
    private final List<Die> entries = new ArrayList<>();
    private int[] hashes = new int[256];

    NameIndex(DebugInfo info, List<Unit> units, Kind kind) {
        this.kind = kind;
        Deque<Unit> waiting = new ArrayDeque<>(units);
        Set<Unit> seen = new HashSet<>(units);
        Set<DwarfFile> files = new HashSet<>();
        for (Unit next = waiting.poll(); next != null; next = waiting.poll()) {
            try {
                Unit unit = info.full(next);
                List<Unit> reached = scan(unit);
                if (unit.file.isSplit && files.add(unit.file)) {
                    unit.file.units().stream().filter(other -> other.isTypeUnit).forEach(reached::add);
                }
                if (unit.file.isSplit && files.size() == 1 && !unit.isTypeUnit) {
                    reached.addAll(info.packagedTypes());
                }
                reached.stream().filter(seen::add).forEach(waiting::add);
            } catch (DwarfException e) {
                info.report(next, e);
            }
        }
    }

    /** Files a unit's entries, and gives the units that it imports. */
    private List<Unit> scan(Unit unit) {
        List<Unit> imported = new ArrayList<>();
        DieTree tree = unit.tree();
        for (int i = 0; i < tree.size(); i++) {
            try {
                Die target = tree.tag(i) == Tag.IMPORTED_UNIT ? tree.get(i).reference(At.IMPORT) : null;
                if (target != null) {
                    imported.add(target.unit());
                } else if (wanted(tree, i)) {
                    add(tree.get(i));
                }
            } catch (DwarfException e) {
                unit.info().report(unit, e);
            }
        }
        return imported;
    }

    private boolean wanted(DieTree tree, int number) {
        return switch (tree.tag(number)) {
            case Tag.SUBPROGRAM, Tag.INLINED_SUBROUTINE ->
                kind == Kind.FUNCTIONS && tree.get(number).hasCode();
            case Tag.VARIABLE, Tag.CONSTANT -> kind == Kind.VARIABLES && !isLocal(tree.parentTag(number));
            case Tag.MEMBER -> kind == Kind.VARIABLES && tree.get(number).has(At.DECLARATION);
            case Tag.ENUMERATOR -> kind == Kind.ENUMERATORS;
            case Tag.BASE_TYPE, Tag.TYPEDEF, Tag.STRUCTURE_TYPE, Tag.CLASS_TYPE, Tag.UNION_TYPE, Tag.ENUMERATION_TYPE ->
                kind == Kind.TYPES && !tree.get(number).has(At.DECLARATION);
            default -> false;
        };
    }

    private static boolean isLocal(int parentTag) {
        return parentTag == Tag.SUBPROGRAM || parentTag == Tag.LEXICAL_BLOCK || parentTag == Tag.INLINED_SUBROUTINE;
    }

    private void add(Die die) {
        String name = die.name();
        if (name.isEmpty()) {
            return;
        }
        if (entries.size() == hashes.length) {
            hashes = Arrays.copyOf(hashes, 2 * hashes.length);
        }
        hashes[entries.size()] = Names.key(die.tag() == Tag.BASE_TYPE ? Names.canonical(name) : name)
                .hashCode();
        entries.add(die);
    }

    /** The entries that may have this name, in the order stored; the caller compares the full names. */
    List<Die> candidates(String name) {
        int hash = Names.key(Names.canonical(name)).hashCode();
        List<Die> found = new ArrayList<>();
        for (int i = 0, count = entries.size(); i < count; i++) {
            if (hashes[i] == hash) {
                found.add(entries.get(i));
            }
        }
        return found;
    }

    List<Die> all() {
        return entries;
    }
}
