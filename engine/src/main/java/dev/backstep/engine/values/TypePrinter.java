package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Access;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.TypeSpelling;
import dev.backstep.dwarf.model.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Writes out a type's definition, as GDB's {@code ptype} does. */
public final class TypePrinter {
    private static final String STEP = "    ";

    private final StringBuilder out = new StringBuilder();
    private final Type type;
    private final String indent;
    private final boolean labelled;
    private boolean hasLabel;
    private Access section = Access.PUBLIC;

    private TypePrinter(Type type, String indent) {
        this.type = type;
        this.indent = indent;
        Access usual = type.kind() == Kind.CLASS ? Access.PRIVATE : Access.PUBLIC;
        this.labelled = type.language() == Language.CPP
                && (type.members().stream().anyMatch(each -> !each.artificial() && each.access() != usual)
                        || type.staticMembers().stream().anyMatch(each -> each.access() != usual)
                        || type.methods().stream().anyMatch(each -> each.access() != usual)
                        || (usual == Access.PUBLIC
                                && !type.bases().isEmpty()
                                && type.bases().stream().anyMatch(Type.Base::virtual)));
    }

    public static String definition(Type type) {
        return TypeSpelling.declare(withoutTypedefs(type, 0), "", base -> expanded(base, ""));
    }

    /** What {@code whatis} says of a type name: one typedef is undone. */
    public static String unrolled(Type type) {
        return (type.kind() == Kind.TYPEDEF ? type.target() : type).spelling();
    }

    private record Retargeted(Type original, Type target) implements Type {
        @Override
        public Kind kind() {
            return original.kind();
        }

        @Override
        public String name() {
            return "";
        }

        @Override
        public long size() {
            return original.size();
        }

        @Override
        public long count() {
            return original.count();
        }

        @Override
        public boolean isVector() {
            return original.isVector();
        }

        @Override
        public List<Type> parameters() {
            return original.parameters();
        }

        @Override
        public boolean isVariadic() {
            return original.isVariadic();
        }

        @Override
        public boolean isPrototyped() {
            return original.isPrototyped();
        }
    }

    private static Type withoutTypedefs(Type type, int depth) {
        Kind kind = type.kind();
        if (depth > Types.MAX_DEPTH || type.equals(BuiltinTypes.UNDESCRIBED_CODE)) {
            return type;
        }
        if (kind == Kind.TYPEDEF) {
            return withoutTypedefs(type.target(), depth + 1);
        }
        boolean derived = kind.isAlias()
                || kind == Kind.POINTER
                || kind == Kind.ARRAY
                || kind == Kind.FUNCTION
                || Kinds.isReference(type);
        return derived ? new Retargeted(type, withoutTypedefs(type.target(), depth + 1)) : type;
    }

    private static String expanded(Type type, String indent) {
        if (type.kind() == Kind.ENUM) {
            return enumeration(type);
        }
        return type.kind().isAggregate() ? new TypePrinter(type, indent).aggregate() : TypeSpelling.named(type);
    }

    private static String enumeration(Type type) {
        List<String> words = new ArrayList<>();
        long next = 0;
        for (Type.Enumerator enumerator : type.enumerators()) {
            words.add(Scalars.qualifiedName(type, enumerator)
                    + (enumerator.value() == next ? "" : " = " + enumerator.value()));
            next = enumerator.value() + 1;
        }
        Type underlying = type.target().strip();
        boolean sized = type.language() == Language.CPP && underlying.kind() != Kind.VOID;
        return "enum " + (type.isScopedEnum() ? "class " : "") + (type.name().isEmpty() ? "" : type.name() + " ")
                + (sized ? ": " + underlying.name() + " " : "") + "{" + String.join(", ", words) + "}";
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    private String aggregate() {
        out.append(type.variantPart() == null ? word(type.kind()) : "enum").append(' ');
        out.append(type.name().isEmpty() ? "" : type.name() + " ");
        List<String> bases = type.bases().stream()
                .map(base -> word(base.access())
                        + (base.virtual() ? " virtual " : " ")
                        + base.type().name())
                .toList();
        out.append(bases.isEmpty() ? "" : ": " + String.join(", ", bases) + " ").append("{\n");
        int empty = out.length();
        fields();
        boolean gap = out.length() > empty;
        for (Type.Method method : type.methods()) {
            if (!method.artificial()) {
                out.append(gap ? "\n" : "");
                gap = false;
                line(method.access(), method(method));
            }
        }
        if (out.length() == empty && type.bases().isEmpty()) {
            out.append(indent).append(STEP).append(type.isIncomplete() ? "<incomplete type>\n" : "<no data fields>\n");
        }
        return out.append(indent).append('}').toString();
    }

    private void fields() {
        Layouts.forEachField(
                type,
                this::field,
                shared -> line(
                        shared.access(), "static " + declare(shared.variable().type(), shared.name())));
        Type.VariantPart cases = type.variantPart();
        if (cases != null) {
            cases.variants().forEach(variant -> variant.members().forEach(this::field));
        }
    }

    private void field(Type.Member member) {
        if (!member.artificial()) {
            line(
                    member.access(),
                    declare(member.type(), member.name()) + (member.bitSize() == 0 ? "" : " : " + member.bitSize()));
        }
    }

    /** A member's type is written out only if it has no name, and only one level deep. */
    private String declare(Type member, String name) {
        return TypeSpelling.declare(
                member,
                name,
                base -> base.name().isEmpty() && indent.isEmpty() ? expanded(base, STEP) : TypeSpelling.named(base));
    }

    private String method(Type.Method method) {
        String bare = type.name().replaceFirst("<.*", "");
        String own = bare.substring(bare.lastIndexOf(':') + 1);
        boolean special = method.name().equals(own)
                || method.name().startsWith("~")
                || method.name().startsWith("operator ");
        String signature = method.name().startsWith("~") ? "()" : TypeSpelling.signature(method.type());
        String call = method.name()
                + (method.name().startsWith("~") ? signature : signature.replaceFirst("^\\(\\)", "(void)"));
        String result = method.type().target().spelling();
        return (method.virtual() ? "virtual " : method.isStatic() ? "static " : "")
                + (special ? "" : result + " ")
                + call;
    }

    private void line(Access access, String declaration) {
        if (labelled && (!hasLabel || access != section)) {
            out.append(indent).append("  ").append(word(access)).append(":\n");
            hasLabel = true;
            section = access;
        }
        out.append(indent).append(STEP).append(declaration).append(";\n");
    }
}
