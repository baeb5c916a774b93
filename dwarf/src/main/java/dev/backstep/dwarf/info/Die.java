package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A debugging information entry. It is only a position: attributes are decoded each time they are asked for. */
record Die(Unit unit, int offset, Abbreviation abbreviation) {
    private static final int MAX_ORIGINS = 16;

    int tag() {
        return abbreviation.tag;
    }

    boolean has(int name) {
        return abbreviation.indexOf(name) >= 0;
    }

    /** An attribute of this entry itself. */
    @Nullable
    Attribute own(int name) {
        int index = abbreviation.indexOf(name);
        if (index < 0) {
            return null;
        }
        ByteReader in = unit.reader(offset);
        in.uleb();
        abbreviation.skip(in, index);
        int form = Form.actual(in, abbreviation.forms[index]);
        long value = form == Form.IMPLICIT_CONST ? abbreviation.constants[index] : Form.read(in, form, unit.sizes);
        return new Attribute(unit, form, value, in.position());
    }

    /** The standard attribute, or else the vendor's that came before it. */
    @Nullable
    Attribute either(int name, int olderName) {
        return has(name) ? own(name) : own(olderName);
    }

    /** An attribute of this entry, or of the abstract entry or declaration that it completes. */
    @Nullable
    Attribute get(int name) {
        Die die = this;
        for (int depth = 0; die != null && depth < MAX_ORIGINS; depth++) {
            if (die.has(name)) {
                return die.own(name);
            }
            die = die.completed();
        }
        return null;
    }

    /** The first declaration of what this entry describes, which stands in its true namespace or class. */
    Die declaration() {
        Die die = this;
        for (int depth = 0; depth < MAX_ORIGINS; depth++) {
            Die next = die.completed();
            if (next == null) {
                break;
            }
            die = next;
        }
        return die;
    }

    private @Nullable Die completed() {
        Attribute link = either(At.ABSTRACT_ORIGIN, At.SPECIFICATION);
        return link == null ? null : link.reference();
    }

    boolean isDeclaration() {
        Attribute flag = own(At.DECLARATION);
        return flag != null && flag.value() != 0;
    }

    boolean flag(int name) {
        return number(name, 0) != 0;
    }

    long number(int name, long otherwise) {
        Attribute attribute = get(name);
        return attribute == null ? otherwise : attribute.number();
    }

    @Nullable
    String string(int name) {
        Attribute attribute = get(name);
        return attribute == null ? null : attribute.string();
    }

    @Nullable
    Die reference(int name) {
        Attribute attribute = get(name);
        return attribute == null ? null : attribute.reference();
    }

    /** The name, or the empty string. */
    String name() {
        String name = string(At.NAME);
        return name == null ? "" : name;
    }

    @Nullable
    String linkageName() {
        String name = string(At.LINKAGE_NAME);
        return name != null ? name : string(At.MIPS_LINKAGE_NAME);
    }

    @Nullable
    SourceLine line(int fileAttribute, int lineAttribute) {
        Attribute number = get(fileAttribute);
        SourceFile file = number == null ? null : number.unit().sourceFile(number.value());
        int line = (int) number(lineAttribute, 0);
        return file == null || line <= 0 ? null : new SourceLine(file, line);
    }

    @Nullable
    Die parent() {
        return unit.tree().parent(this);
    }

    List<Die> children() {
        return abbreviation.hasChildren ? unit.tree().children(this) : List.of();
    }

    List<Die> children(int tag) {
        return children().stream().filter(child -> child.tag() == tag).toList();
    }

    boolean isAggregate() {
        return tag() == Tag.STRUCTURE_TYPE || tag() == Tag.CLASS_TYPE || tag() == Tag.UNION_TYPE;
    }

    boolean hasCode() {
        return has(At.RANGES) || (has(At.LOW_PC) && has(At.HIGH_PC));
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Die die && unit.equals(die.unit) && offset == die.offset;
    }

    @Override
    public int hashCode() {
        return offset;
    }
}
