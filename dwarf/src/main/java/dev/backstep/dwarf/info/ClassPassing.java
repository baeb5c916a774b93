package dev.backstep.dwarf.info;

import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Type.Passing;
import dev.backstep.dwarf.model.Types;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** How calls pass a class. Clang says so outright. For gcc it follows from the Itanium C++ ABI's rule on trivial types. */
final class ClassPassing {
    private static final int PASS_BY_REFERENCE = 4;
    private static final int DEFAULTED_IN_CLASS = 1;

    private final Type type;
    private final Die body;
    private final List<Die> methods;

    private ClassPassing(Type type, Die body) {
        this.type = type;
        this.body = body;
        methods = body.children(Tag.SUBPROGRAM);
    }

    static Passing of(Type type, Die body) {
        if (body.has(At.CALLING_CONVENTION)) {
            return body.number(At.CALLING_CONVENTION, 0) == PASS_BY_REFERENCE ? Passing.BY_REFERENCE : Passing.BY_VALUE;
        }
        ClassPassing rules = new ClassPassing(type, body);
        return Passing.values()[
                (int) body.unit().info().nested(() -> rules.infer().ordinal())];
    }

    private Passing infer() {
        if (isImmovable()
                || methods.stream().anyMatch(this::isNonTrivial)
                || type.bases().stream().anyMatch(Type.Base::virtual)) {
            return Passing.BY_REFERENCE;
        }
        boolean isUnclear = body.isDeclaration() || methods.stream().anyMatch(this::mayCopy);
        Stream<Type> parts = Stream.concat(
                type.bases().stream().map(Type.Base::type),
                type.members().stream().map(Type.Member::type));
        return Stream.concat(
                        Stream.of(isUnclear ? Passing.UNKNOWN : Passing.BY_VALUE),
                        parts.map(part -> element(part).passing()))
                .max(Comparator.naturalOrder())
                .orElseThrow();
    }

    private boolean isNonTrivial(Die method) {
        return method.flag(At.VIRTUALITY)
                || (isProvided(method) && (method.name().startsWith("~") || copies(method)));
    }

    /** Whether it can be neither copied nor moved. Declaring a move assignment deletes the implicit constructors. */
    private boolean isImmovable() {
        List<Die> declared =
                methods.stream().filter(method -> !method.flag(At.ARTIFICIAL)).toList();
        List<Die> constructors = declared.stream().filter(this::copies).toList();
        return constructors.isEmpty()
                ? declared.stream()
                        .anyMatch(method ->
                                method.name().equals("operator=") && firstOwn(method) == Kind.RVALUE_REFERENCE)
                : constructors.stream().allMatch(constructor -> constructor.flag(At.DELETED));
    }

    /** Whether a member function is a copy or move constructor with no further parameter. */
    private boolean copies(Die method) {
        return startsLikeCopy(method) && parameters(method).size() == 2;
    }

    /**
     * A constructor with further parameters copies too if they all have defaults, which gcc does not describe. They have
     * none if another constructor takes just the first, as calls would be ambiguous.
     */
    private boolean mayCopy(Die method) {
        return startsLikeCopy(method)
                && methods.stream().noneMatch(other -> copies(other) && firstOwn(other) == firstOwn(method));
    }

    private boolean startsLikeCopy(Die method) {
        return method.name().equals(Names.key(body.name())) && firstOwn(method) != Kind.VOID;
    }

    /** The kind of reference to this class that a member function takes first, or void if it takes something else. */
    private Kind firstOwn(Die method) {
        List<Type> parameters = parameters(method);
        Type first = parameters.size() >= 2 ? parameters.get(1).strip() : Types.VOID;
        boolean isReference = first.kind() == Kind.REFERENCE || first.kind() == Kind.RVALUE_REFERENCE;
        return isReference && first.target().strip().name().equals(type.name()) ? first.kind() : Kind.VOID;
    }

    /** They start with {@code this}. */
    private static List<Type> parameters(Die method) {
        return method.unit().info().type(method).parameters();
    }

    private static boolean isProvided(Die method) {
        return !method.flag(At.ARTIFICIAL)
                && !method.flag(At.DELETED)
                && method.number(At.DEFAULTED, 0) != DEFAULTED_IN_CLASS;
    }

    private static Type element(Type type) {
        Type element = type.strip();
        for (int depth = 0; element.kind() == Kind.ARRAY && depth < Types.MAX_DEPTH; depth++) {
            element = element.target().strip();
        }
        return element;
    }
}
