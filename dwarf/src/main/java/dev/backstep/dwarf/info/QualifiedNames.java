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
        return of(die, true);
    }

    /** The full name as source code has it, with no inline namespace: {@code std::list}, not {@code std::__cxx11::list}. */
    static String asWritten(Die die) {
        return of(die, false);
    }

    private static String of(Die die, boolean withInline) {
        String name = die.tag() == Tag.NAMESPACE ? namespace(die) : own(die);
        return name.isEmpty() ? name : prefix(scopes(die, withInline)) + name;
    }

    /** The name without its scopes. */
    static String own(Die die) {
        return die.unit().language() == Language.RUST ? die.name() : Names.canonical(die.name());
    }

    private static String prefix(List<String> scopes) {
        StringBuilder prefix = new StringBuilder();
        scopes.forEach(scope -> prefix.insert(0, scope + "::"));
        return prefix.toString();
    }

    /** The names of the scopes around an entry, innermost first, as far out as a function. */
    private static List<String> scopes(Die die, boolean withInline) {
        List<String> names = new ArrayList<>();
        Language language = die.unit().language();
        if (language != Language.CPP && language != Language.RUST) {
            return names;
        }
        Die scope = enclosing(die);
        for (int depth = 0; scope != null && depth < MAX_NESTING; depth++, scope = enclosing(scope)) {
            if (scope.tag() == Tag.NAMESPACE) {
                if (withInline || !scope.flag(At.EXPORT_SYMBOLS)) {
                    names.add(namespace(scope));
                }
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

    /** See {@link dev.backstep.dwarf.model.Subprogram#meanings}. */
    static List<String> meanings(Die function, String name) {
        Set<String> meanings = new LinkedHashSet<>();
        addImported(function, name, meanings);
        addImported(function.declaration(), name, meanings);
        for (List<String> scopes = scopes(function, true);
                !scopes.isEmpty();
                scopes = scopes.subList(1, scopes.size())) {
            meanings.add(prefix(scopes) + name);
        }
        Die around = enclosing(function);
        for (int depth = 0; around != null && depth < MAX_NESTING; depth++, around = around.parent()) {
            addImported(around, name, meanings);
        }
        for (Die scope = function; scope != null; scope = scope.parent()) {
            for (Die using : scope.children(Tag.IMPORTED_MODULE)) {
                Die opened = using.reference(At.IMPORT);
                if (opened != null && opened.tag() == Tag.NAMESPACE) {
                    meanings.add(of(opened) + "::" + name);
                }
            }
        }
        meanings.add(name);
        return List.copyOf(meanings);
    }

    /** What a scope's using-declarations and namespace aliases make of a name's first component. */
    private static void addImported(Die scope, String name, Set<String> meanings) {
        if (scope.unit().language() != Language.CPP) {
            return;
        }
        int end = name.indexOf("::");
        String first = end < 0 ? name : name.substring(0, end);
        for (Die using : scope.children(Tag.IMPORTED_DECLARATION)) {
            Die imported = using.reference(At.IMPORT);
            if (imported != null && first.equals(using.name().isEmpty() ? imported.name() : using.name())) {
                meanings.add(of(imported) + name.substring(first.length()));
            }
        }
    }
}
