package dev.backstep.dwarf.info;

import dev.backstep.dwarf.info.NameIndex.Kind;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Looks up one file's functions, variables and types by qualified name. Where a name has several meanings, the one
 * nearest to {@code context} wins: that is one of the file's own code addresses, or 0 for none.
 */
public final class GlobalNames {
    private static final int IN_FUNCTION = 0;
    private static final int IN_UNIT = 1;
    private static final int EXTERNAL = 2;
    private static final int IN_OTHER_UNIT = 3;
    private static final int IN_OTHER_FUNCTION = 4;

    private final DebugInfo info;
    private final Map<Kind, NameIndex> indexes = new EnumMap<>(Kind.class);

    GlobalNames(DebugInfo info) {
        this.info = info;
    }

    /** The functions and inlined calls that {@code typed} selects, by the rule of {@link Names#selects}. */
    public List<Subprogram> functions(String typed) {
        List<Subprogram> found = new ArrayList<>();
        for (Die die : index(Kind.FUNCTIONS).candidates(typed)) {
            if (info.guarded(die.unit(), () -> info.code(die.unit()).scopeOf(die)) instanceof Subprogram function
                    && (Names.selects(typed, function.signature())
                            || selectsAsDeclared(typed, die)
                            || selectsAsWritten(typed, die, function))) {
                found.add(function);
            }
        }
        return found;
    }

    private boolean selectsAsDeclared(String typed, Die die) {
        return !typed.contains("(") && holds(die, entry -> Names.selects(typed, QualifiedNames.of(entry)));
    }

    private boolean selectsAsWritten(String typed, Die die, Subprogram function) {
        return holds(
                die,
                entry -> Names.selects(
                        typed,
                        function.signature().replace(QualifiedNames.of(entry), QualifiedNames.asWritten(entry))));
    }

    /** A variable that is defined in this file. */
    public Optional<Variable> variable(String name, long context) {
        return Optional.ofNullable(best(Kind.VARIABLES, name, context, GlobalNames::defines))
                .map(DwarfVariable::new);
    }

    /** A variable that this file at least declares. */
    public Optional<Variable> declaredVariable(String name, long context) {
        return Optional.ofNullable(best(Kind.VARIABLES, name, context, die -> true))
                .map(DwarfVariable::new);
    }

    /** A variable of the compilation unit whose main source file {@code file} names. */
    public Optional<Variable> variableInFile(String file, String name) {
        Predicate<Die> there = die -> defines(die)
                && SourceFile.of(die.unit().compilationDirectory(), die.unit().name())
                        .matches(file);
        return Optional.ofNullable(best(Kind.VARIABLES, name, 0, there)).map(DwarfVariable::new);
    }

    @Nullable
    Die definitionOfVariable(String name, Unit user) {
        return best(
                Kind.VARIABLES,
                name,
                0,
                die -> defines(die) && (die.flag(At.EXTERNAL) || die.unit().equals(user)));
    }

    private static boolean defines(Die die) {
        return !die.isDeclaration() || die.has(At.CONST_VALUE);
    }

    /** A type that needs no keyword: a typedef, a base type, or any type of C++ or Rust. */
    public Optional<Type> type(String name, long context) {
        return asType(best(
                Kind.TYPES, name, context, die -> !isTagged(die) || die.unit().language() != Language.C));
    }

    /** A struct, class, union or enumeration that has a body. */
    public Optional<Type> taggedType(String name, long context) {
        return asType(best(Kind.TYPES, name, context, GlobalNames::isTagged));
    }

    /** The enumeration that has this constant. */
    public Optional<Type> enumerationOf(String enumerator, long context) {
        Die found = best(Kind.ENUMERATORS, enumerator, context, die -> true);
        return asType(found == null ? null : found.parent());
    }

    /** Gives each qualified name that starts with {@code prefix}, with repeats. */
    public void complete(String prefix, Consumer<String> names) {
        for (Kind kind : Kind.values()) {
            for (Die die : index(kind).all()) {
                String name = info.guarded(die.unit(), () -> QualifiedNames.of(die));
                if (name != null && name.startsWith(prefix)) {
                    names.accept(name);
                }
            }
        }
    }

    private static boolean isTagged(Die die) {
        return die.isAggregate() || die.tag() == Tag.ENUMERATION_TYPE;
    }

    private Optional<Type> asType(@Nullable Die die) {
        return die == null ? Optional.empty() : Optional.ofNullable(info.guarded(die.unit(), () -> info.type(die)));
    }

    private @Nullable Die best(Kind kind, String name, long context, Predicate<Die> acceptable) {
        UnitCode here = info.codeAt(context);
        Die best = null;
        int bestRank = Integer.MAX_VALUE;
        for (Die die : index(kind).candidates(name)) {
            if (holds(die, entry -> acceptable.test(entry) && isNamed(entry, name))) {
                Integer rank =
                        info.guarded(die.unit(), () -> 2 * distance(die, here, context) + (hasValue(die) ? 0 : 1));
                if (rank != null && rank < bestRank) {
                    best = die;
                    bestRank = rank;
                }
            }
        }
        return best;
    }

    private static boolean isNamed(Die die, String name) {
        return Names.same(QualifiedNames.of(die), name) || Names.same(QualifiedNames.asWritten(die), name);
    }

    private static boolean hasValue(Die die) {
        return die.has(At.LOCATION);
    }

    private static int distance(Die die, @Nullable UnitCode here, long context) {
        for (Die outer = die.parent(); outer != null; outer = outer.parent()) {
            if (outer.tag() == Tag.SUBPROGRAM) {
                boolean inside = AddressLists.ranges(outer).stream().anyMatch(range -> range.contains(context));
                return inside ? IN_FUNCTION : IN_OTHER_FUNCTION;
            }
        }
        // After link-time optimisation, the unit of the source is that of the declaration.
        DwarfFunction function = here == null ? null : here.functionAt(context);
        Unit source = function == null ? null : function.die.declaration().unit();
        boolean near = die.declaration().unit().equals(source)
                || (here != null
                        && !die.has(At.ABSTRACT_ORIGIN)
                        && die.unit().inProgram().equals(here.unit()));
        if (near && (hasValue(die) || !die.flag(At.EXTERNAL))) {
            return IN_UNIT;
        }
        return die.flag(At.EXTERNAL) ? EXTERNAL : IN_OTHER_UNIT;
    }

    private boolean holds(Die die, Predicate<Die> test) {
        return Boolean.TRUE.equals(info.guarded(die.unit(), () -> test.test(die)));
    }

    private NameIndex index(Kind kind) {
        return indexes.computeIfAbsent(kind, unused -> new NameIndex(info, info.units(), kind));
    }
}
