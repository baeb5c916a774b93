package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Variable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A block that has code. What is damaged inside it is reported and left out. */
class DwarfScope implements Scope {
    final Die die;
    private final List<AddressRange> ranges;
    private final long entry;
    private final @Nullable DwarfScope parent;
    private @Nullable List<Scope> children;
    private @Nullable List<Variable> declared;
    private final Set<String> externals = new HashSet<>();

    /** {@code ranges} must not be empty. */
    DwarfScope(Die die, List<AddressRange> ranges, @Nullable DwarfScope parent) {
        this.die = die;
        this.ranges = ranges;
        this.parent = parent;
        long first = ranges.get(0).start();
        Attribute stated = die.own(At.ENTRY_PC);
        long claimed = stated == null ? first : stated.isConstant() ? first + stated.value() : stated.address();
        // gcc may put the entry of an inlined call in a range that holds no instruction.
        this.entry = ranges.stream().anyMatch(range -> range.contains(claimed)) ? claimed : first;
    }

    @Override
    public List<AddressRange> ranges() {
        return ranges;
    }

    @Override
    public long entry() {
        return entry;
    }

    @Override
    public @Nullable DwarfScope parent() {
        return parent;
    }

    @Override
    public Subprogram function() {
        return Objects.requireNonNull(parent).function();
    }

    @Override
    public List<Scope> children() {
        if (children == null) {
            List<Scope> found = new ArrayList<>();
            for (Die child : contents(die)) {
                boolean inlined = child.tag() == Tag.INLINED_SUBROUTINE;
                if (inlined || isBlock(child)) {
                    guarded(() -> {
                        List<AddressRange> code = AddressLists.ranges(child);
                        if (!code.isEmpty()) {
                            found.add(
                                    inlined ? new DwarfFunction(child, code, this) : new DwarfScope(child, code, this));
                        }
                    });
                }
            }
            children = List.copyOf(found);
        }
        return children;
    }

    @Override
    public List<Variable> variables() {
        return declared().stream().filter(variable -> !variable.isParameter()).toList();
    }

    @Override
    public boolean declaresExternal(String name) {
        declared();
        return externals.contains(name);
    }

    /** The variables and parameters: first those listed, then those that only the abstract entry has. */
    final List<Variable> declared() {
        if (declared == null) {
            List<Variable> found = new ArrayList<>();
            Set<String> names = new HashSet<>();
            contents(die).forEach(child -> guarded(() -> declare(child, names, found, true)));
            guarded(() -> {
                Attribute origin = die.own(At.ABSTRACT_ORIGIN);
                for (Die child :
                        origin == null ? List.<Die>of() : origin.reference().children()) {
                    guarded(() -> declare(child, names, found, false));
                }
            });
            declared = List.copyOf(found);
        }
        return declared;
    }

    private void declare(Die child, Set<String> names, List<Variable> into, boolean mayRepeat) {
        if (child.tag() != Tag.VARIABLE && child.tag() != Tag.FORMAL_PARAMETER) {
            return;
        }
        if (child.isDeclaration()) {
            externals.add(child.name());
            return;
        }
        Variable variable = new DwarfVariable(child);
        String name = variable.name();
        // Being artificial is not enough: so are the variables that a lambda captures.
        boolean madeUp =
                !variable.isParameter() && variable.isArtificial() && (name.startsWith("__") || name.contains("."));
        if (!name.isEmpty() && !madeUp && (names.add(name) || mayRepeat)) {
            into.add(variable);
        }
    }

    /** An entry's children, looking through parameter packs and blocks that state no addresses. */
    private static List<Die> contents(Die holder) {
        List<Die> found = new ArrayList<>();
        for (Die child : holder.children()) {
            if ((isBlock(child) && !child.hasCode()) || child.tag() == Tag.GNU_FORMAL_PARAMETER_PACK) {
                found.addAll(contents(child));
            } else {
                found.add(child);
            }
        }
        return found;
    }

    static boolean isBlock(Die die) {
        return die.tag() == Tag.LEXICAL_BLOCK || die.tag() == Tag.TRY_BLOCK || die.tag() == Tag.CATCH_BLOCK;
    }

    final void guarded(Runnable reading) {
        try {
            reading.run();
        } catch (DwarfException e) {
            die.unit().info().report(die.unit(), e);
        }
    }
}
