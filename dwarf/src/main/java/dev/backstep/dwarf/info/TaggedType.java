package dev.backstep.dwarf.info;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A struct, class, union or enumeration. One that is only declared borrows its body from wherever it is defined. */
final class TaggedType extends DwarfType {
    private @Nullable Die body;
    private @Nullable List<Member> members;
    private @Nullable List<Base> bases;
    private @Nullable List<Enumerator> enumerators;

    TaggedType(Die die) {
        super(die);
    }

    private Die body() {
        if (body == null) {
            Type defined =
                    die.isDeclaration() && !name().isEmpty() ? die.unit().info().definitionOf(name()) : null;
            body = defined instanceof TaggedType tagged ? tagged.die : die;
        }
        return body;
    }

    @Override
    public boolean isIncomplete() {
        return body().isDeclaration();
    }

    @Override
    long measure() {
        return body().equals(die)
                ? super.measure()
                : body().unit().info().type(body()).size();
    }

    @Override
    public Type target() {
        if (kind() != Kind.ENUM) {
            return Types.VOID;
        }
        if (body().has(At.TYPE)) {
            return of(body());
        }
        boolean signed = enumerators().stream().anyMatch(enumerator -> enumerator.value() < 0);
        return Types.basic(signed ? Kind.SIGNED : Kind.UNSIGNED, signed ? "int" : "unsigned int", size());
    }

    @Override
    public boolean isScopedEnum() {
        return body().flag(At.ENUM_CLASS);
    }

    @Override
    public List<Enumerator> enumerators() {
        if (enumerators == null) {
            enumerators = body().children(Tag.ENUMERATOR).stream()
                    .map(entry -> new Enumerator(entry.name(), entry.number(At.CONST_VALUE, 0)))
                    .toList();
        }
        return enumerators;
    }

    @Override
    public List<Member> members() {
        if (members == null) {
            members = membersOf(body());
        }
        return members;
    }

    private List<Member> membersOf(Die holder) {
        return holder.children(Tag.MEMBER).stream()
                .filter(entry -> !entry.isDeclaration())
                .map(this::member)
                .toList();
    }

    private Member member(Die entry) {
        Type type = of(entry);
        int bitSize = (int) entry.number(At.BIT_SIZE, 0);
        long bitOffset = entry.number(At.DATA_BIT_OFFSET, 8 * offset(entry, new OffsetProbe()));
        if (entry.has(At.BIT_OFFSET)) {
            // Before DWARF 4, bits count from the most significant one of a storage unit.
            long fromTop = entry.number(At.BIT_OFFSET, 0);
            boolean big = entry.unit().order().equals(ByteOrder.BIG_ENDIAN);
            bitOffset += big ? fromTop : 8 * entry.number(At.BYTE_SIZE, type.size()) - fromTop - bitSize;
        }
        if (bitOffset < 0 || bitSize < 0) {
            throw entry.unit().reader(entry.offset()).fault("member " + entry.name() + " lies outside its type");
        }
        return new Member(entry.name(), type, bitOffset, bitSize, access(entry), entry.flag(At.ARTIFICIAL));
    }

    private static long offset(Die entry, OffsetProbe probe) {
        Attribute location = entry.own(At.DATA_MEMBER_LOCATION);
        try {
            return location == null
                    ? 0
                    : location.isBlock() ? location.expression().value(probe, 0) : location.value();
        } catch (Missing e) {
            throw new DwarfException("the offset of member " + entry.name() + " depends on a frame", e);
        }
    }

    /** A machine with an object and its virtual table both at address 0, which notes the last address read. */
    private static final class OffsetProbe implements FrameState {
        long lastRead;

        @Override
        public long bias() {
            return 0;
        }

        @Override
        public byte[] register(int dwarfNumber) {
            throw Missing.optimizedOut();
        }

        @Override
        public byte[] memory(long address, int size) {
            lastRead = Words.signExtend(address, size);
            return new byte[size];
        }
    }

    private Access access(Die entry) {
        return switch ((int) entry.number(At.ACCESSIBILITY, 0)) {
            case 1 -> Access.PUBLIC;
            case 2 -> Access.PROTECTED;
            case 3 -> Access.PRIVATE;
            default -> {
                boolean hidden =
                        entry.unit().version == 2 ? entry.tag() == Tag.INHERITANCE : body().tag() == Tag.CLASS_TYPE;
                yield hidden ? Access.PRIVATE : Access.PUBLIC;
            }
        };
    }

    @Override
    public List<Base> bases() {
        if (bases == null) {
            bases = body().children(Tag.INHERITANCE).stream().map(this::base).toList();
        }
        return bases;
    }

    private Base base(Die entry) {
        OffsetProbe probe = new OffsetProbe();
        long offset = offset(entry, probe);
        return new Base(of(entry), offset, entry.flag(At.VIRTUALITY), probe.lastRead, access(entry));
    }

    @Override
    public List<StaticMember> staticMembers() {
        List<StaticMember> found = new ArrayList<>();
        int members = 0;
        for (Die entry : body().children()) {
            if (entry.tag() == Tag.VARIABLE || (entry.tag() == Tag.MEMBER && entry.isDeclaration())) {
                found.add(new StaticMember(entry.name(), new DwarfVariable(entry), access(entry), members));
            } else if (entry.tag() == Tag.MEMBER) {
                members++;
            }
        }
        return found;
    }

    @Override
    public List<Method> methods() {
        List<Method> methods = new ArrayList<>();
        for (Die entry : body().children(Tag.SUBPROGRAM)) {
            Type type = entry.unit().info().type(entry);
            methods.add(new Method(
                    QualifiedNames.own(entry),
                    type,
                    !type.hasThis(),
                    entry.flag(At.VIRTUALITY),
                    entry.flag(At.ARTIFICIAL),
                    access(entry)));
        }
        return methods;
    }

    @Override
    public List<Type> templateArguments() {
        List<Type> arguments = new ArrayList<>();
        for (Die child : body().children()) {
            for (Die entry : child.tag() == Tag.GNU_TEMPLATE_PARAMETER_PACK ? child.children() : List.of(child)) {
                if (entry.tag() == Tag.TEMPLATE_TYPE_PARAMETER || entry.tag() == Tag.TEMPLATE_VALUE_PARAMETER) {
                    arguments.add(of(entry));
                }
            }
        }
        return arguments;
    }

    @Override
    public @Nullable VariantPart variantPart() {
        List<Die> parts = body().children(Tag.VARIANT_PART);
        if (parts.isEmpty()) {
            return null;
        }
        List<Variant> variants = new ArrayList<>();
        for (Die variant : parts.get(0).children(Tag.VARIANT)) {
            Attribute value = variant.own(At.DISCR_VALUE);
            variants.add(new Variant(value == null ? null : Long.valueOf(value.number()), membersOf(variant)));
        }
        Die discriminant = parts.get(0).reference(At.DISCR);
        return new VariantPart(discriminant == null ? null : member(discriminant), variants);
    }

    @Override
    public Passing passing() {
        return kind() == Kind.ENUM ? Passing.BY_VALUE : ClassPassing.of(this, body());
    }
}
