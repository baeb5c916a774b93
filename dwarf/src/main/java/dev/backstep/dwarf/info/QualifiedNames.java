package dev.backstep.dwarf.info;

import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Names;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Builds an entry's full name from the namespaces and classes around its declaration. */
final class QualifiedNames {
    private static final int MAX_NESTING = 64;

    private QualifiedNames() {}

    /** The full name; empty for an entry that has no name of its own. */
    static String of(Die die) {
        String name = die.tag() == Tag.NAMESPACE ? namespace(die) : own(die);
        return name.isEmpty() ? name : prefix(die) + name;
    }

    /** The name without its scopes. */
    static String own(Die die) {
        return die.unit().language() == Language.RUST ? die.name() : Names.canonical(die.name());
    }

    private static String prefix(Die die) {
        StringBuilder prefix = new StringBuilder();
        scopes(die).forEach(scope -> prefix.insert(0, scope + "::"));
        return prefix.toString();
    }

    /** The names of the scopes around an entry, innermost first, as far out as a function. */
    private static List<String> scopes(Die die) {
        List<String> names = new ArrayList<>();
        Language language = die.unit().language();
        if (language != Language.CPP && language != Language.RUST) {
            return names;
        }
        Die scope = enclosing(die);
        for (int depth = 0; scope != null && depth < MAX_NESTING; depth++, scope = enclosing(scope)) {
            if (scope.tag() == Tag.NAMESPACE) {
                names.add(namespace(scope));
            } else if (scope.isAggregate() || scope.tag() == Tag.ENUMERATION_TYPE) {
                Die defined = DwarfType.behindSignature(scope);
                boolean opaque = scope.isAggregate() || defined.flag(At.ENUM_CLASS);
                if (opaque && !defined.name().isEmpty()) {
                    names.add(own(defined));
                }
                scope = defined;
            } else {
                break;
            }
        }
        return names;
    }

    static @Nullable Die enclosing(Die die) {
        return die.declaration().parent();
    }

    private static String namespace(Die die) {
        return die.name().isEmpty() ? "(anonymous namespace)" : die.name();
    }

    /** See {@link dev.backstep.dwarf.model.Subprogram#namePrefixes}. */
    static List<String> prefixesInside(Die function) {
        Set<String> prefixes = new LinkedHashSet<>();
        for (List<String> scopes = scopes(function); !scopes.isEmpty(); scopes = scopes.subList(1, scopes.size())) {
            prefixes.add(scopes.stream().reduce("", (inner, outer) -> outer + "::" + inner));
        }
        for (Die scope = function; scope != null; scope = scope.parent()) {
            for (Die using : scope.children(Tag.IMPORTED_MODULE)) {
                Die opened = using.reference(At.IMPORT);
                if (opened != null && opened.tag() == Tag.NAMESPACE) {
                    prefixes.add(of(opened) + "::");
                }
            }
        }
        prefixes.add("");
        return List.copyOf(prefixes);
    }
}
