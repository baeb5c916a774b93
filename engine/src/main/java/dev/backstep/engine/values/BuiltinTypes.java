package dev.backstep.engine.values;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The types that need no debug information, with the sizes that they have on one architecture under Linux. */
public final class BuiltinTypes {
    /** The type of a variable that only the symbol table knows. */
    public static final Type UNDESCRIBED_DATA = Types.basic(Kind.UNKNOWN, "<data variable, no debug info>", 1);

    /** {@code void ()}. */
    static final Type PROCEDURE = Types.function(Types.VOID, List.of(), false);

    public static final Type UNDESCRIBED_CODE = Types.typedef("<text variable, no debug info>", PROCEDURE);

    /** A session has one architecture, so one set is kept. */
    private static volatile @Nullable BuiltinTypes latest;

    private final Architecture architecture;
    private final boolean hasExtendedFloat;
    private final Map<String, Type> byName = new HashMap<>();

    /** Of 1, 2, 4, 8 and 16 bytes. */
    private final List<Type> signedByRank;

    private final List<Type> unsignedByRank;

    private BuiltinTypes(Architecture architecture) {
        this.architecture = architecture;
        this.hasExtendedFloat =
                architecture.registers().all().stream().anyMatch(each -> each.type() == Register.Type.X87_EXTENDED);
        int word = architecture.pointerBytes();
        boolean signedChar = architecture.convention().isCharSigned();
        byName.put("void", Types.VOID);
        add(Kind.BOOL, 1, "bool", "_Bool");
        add(signedChar ? Kind.SIGNED_CHAR : Kind.UNSIGNED_CHAR, 1, "char");
        add(Kind.SIGNED_CHAR, 1, "signed char");
        add(Kind.UNSIGNED_CHAR, 1, "unsigned char");
        Map.of("short", 2, "int", 4, "long", word, "long long", 8, "__int128", 16)
                .forEach((name, size) -> {
                    add(Kind.SIGNED, size, name);
                    add(Kind.UNSIGNED, size, "unsigned " + name);
                });
        for (int size : List.of(1, 2, 4, 8, 16)) {
            add(Kind.SIGNED, size, "int" + 8 * size + "_t", "i" + 8 * size);
            add(Kind.UNSIGNED, size, "uint" + 8 * size + "_t", "u" + 8 * size);
        }
        add(Kind.SIGNED, word, "ssize_t", "ptrdiff_t", "intptr_t", "isize");
        add(Kind.UNSIGNED, word, "size_t", "uintptr_t", "usize");
        add(Kind.SIGNED, 4, "wchar_t");
        add(Kind.UNICODE_CHAR, 2, "char16_t");
        add(Kind.UNICODE_CHAR, 4, "char32_t");
        add(Kind.FLOAT, 2, "_Float16", "half", "__bf16", "bfloat16");
        add(Kind.FLOAT, 4, "float", "f32");
        add(Kind.FLOAT, 8, "double", "f64");
        add(Kind.FLOAT, hasExtendedFloat && word == 4 ? 12 : 16, "long double");
        add(Kind.FLOAT, 16, "_Float128", "__float128");
        List<String> ranks = List.of("char", "short", "int", word == Long.BYTES ? "long" : "long long", "__int128");
        signedByRank = ranks.stream()
                .map(name -> named(name.equals("char") ? "signed char" : name))
                .toList();
        unsignedByRank = ranks.stream().map(name -> named("unsigned " + name)).toList();
    }

    private void add(Kind kind, int size, String... names) {
        for (String name : names) {
            byName.put(name, Types.basic(kind, name, size));
        }
    }

    @SuppressWarnings("ReferenceEquality") // Architectures are compared by identity.
    public static BuiltinTypes of(Architecture architecture) {
        BuiltinTypes types = latest;
        if (types == null || types.architecture != architecture) {
            types = new BuiltinTypes(architecture);
            latest = types;
        }
        return types;
    }

    public Optional<Type> find(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    /** Like {@link #find}, for a name that is known to exist. */
    public Type named(String name) {
        return find(name).orElseThrow(() -> new IllegalArgumentException(name));
    }

    /** The plain integer type of a size. */
    public Type integer(long size, boolean signed) {
        int rank = Long.SIZE - Long.numberOfLeadingZeros(Math.max(1, size) - 1);
        return (signed ? signedByRank : unsignedByRank).get(Math.min(rank, signedByRank.size() - 1));
    }

    public Type pointerTo(Type target) {
        return Types.pointerTo(target, architecture.pointerBytes());
    }

    public Type referenceTo(Type target) {
        return Types.referenceTo(target, architecture.pointerBytes());
    }

    public Type voidPointer() {
        return pointerTo(Types.VOID);
    }

    FloatFormat floatFormat(Type real) {
        Type type = real.strip();
        return switch ((int) type.size()) {
            case 2 -> type.name().contains("bf") ? FloatFormat.BFLOAT16 : FloatFormat.HALF;
            case 4 -> FloatFormat.SINGLE;
            case 8 -> FloatFormat.DOUBLE;
            case 10, 12 -> FloatFormat.EXTENDED;
            case 16 -> hasExtendedFloat && !type.name().contains("128") ? FloatFormat.EXTENDED : FloatFormat.QUAD;
            default -> throw new ValueException("A floating type of " + type.size() + " bytes is not known.");
        };
    }
}
