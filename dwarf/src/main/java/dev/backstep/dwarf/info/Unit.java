package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.expr.ExpressionUnit;
import dev.backstep.dwarf.line.LineHeader;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import java.nio.ByteOrder;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A compilation, type or partial unit: its header, and the tables that its entries index. */
final class Unit implements ExpressionUnit, LineHeader.Owner {
    private static final int UT_TYPE = 2;
    private static final int UT_SKELETON = 4;
    private static final int UT_SPLIT_COMPILE = 5;
    private static final int UT_SPLIT_TYPE = 6;

    final DwarfFile file;
    final int start;
    final int version;
    final Form.Sizes sizes;
    final boolean isTypeUnit;
    /** A type unit's signature, or the id that pairs a skeleton with its split unit. */
    final long id;

    final long typeOffset;
    /** For a split unit, its other half in the program's own file. */
    @Nullable
    Unit skeleton;

    private final ByteReader body;
    private final long abbreviationsAt;
    private Abbreviation.@Nullable Table abbreviations;
    private @Nullable Die root;
    private @Nullable DieTree tree;
    private @Nullable Language language;
    private @Nullable LineHeader lineHeader;

    /** Reads the header of the unit at {@code start}. */
    Unit(DwarfFile file, int start, ByteReader.Contribution unit, boolean inTypesSection) {
        this.file = file;
        this.start = start;
        body = unit.body();
        int offsetSize = unit.offsetSize();
        version = body.u16();
        if (version < 2 || version > 5) {
            throw body.fault("DWARF version " + version);
        }
        int kind = version == 5 ? body.u8() : inTypesSection ? UT_TYPE : 0;
        int addressSize = version == 5 ? body.u8() : 0;
        abbreviationsAt = body.unsigned(offsetSize);
        addressSize = version == 5 ? addressSize : body.u8();
        if (addressSize != 4 && addressSize != 8) {
            throw body.fault("an address size of " + addressSize);
        }
        sizes = new Form.Sizes(addressSize, offsetSize, version == 2 ? addressSize : offsetSize);
        isTypeUnit = kind == UT_TYPE || kind == UT_SPLIT_TYPE;
        id = isTypeUnit || kind == UT_SKELETON || kind == UT_SPLIT_COMPILE ? body.u64() : 0;
        typeOffset = isTypeUnit ? body.unsigned(offsetSize) : 0;
    }

    DebugInfo info() {
        return file.info;
    }

    ByteOrder order() {
        return body.order();
    }

    ByteReader reader(long offset) {
        return body.at(offset);
    }

    Die root() {
        if (root == null) {
            root = die(body.position());
        }
        return root;
    }

    Die die(long offset) {
        if (offset < body.position() || offset >= body.limit()) {
            throw body.fault("a reference to 0x" + Long.toHexString(offset) + ", outside the unit");
        }
        ByteReader in = body.at(offset);
        return new Die(this, (int) offset, abbreviation(in.uleb(), in));
    }

    Abbreviation abbreviation(long code, ByteReader where) {
        if (abbreviations == null) {
            abbreviations = file.abbreviations(abbreviationsAt, sizes);
        }
        Abbreviation found = abbreviations.get(code);
        if (found == null) {
            throw where.fault("unknown abbreviation " + Long.toUnsignedString(code));
        }
        return found;
    }

    DieTree tree() {
        if (tree == null) {
            tree = new DieTree(this, body.copy());
        }
        return tree;
    }

    Language language() {
        if (language == null) {
            Attribute code = root().own(At.LANGUAGE);
            if (code == null) {
                return Language.C;
            }
            language = Language.of(code.value());
        }
        return language;
    }

    /** A partial unit states no language, and takes that of the first unit to use it. */
    void reachedFrom(Unit user) {
        if (language == null && !equals(user) && !root().has(At.LANGUAGE)) {
            language = user.language();
        }
    }

    /** The unit whose root gives the addresses and the line table. */
    Unit inProgram() {
        return skeleton == null ? this : skeleton;
    }

    long splitId() {
        Attribute old = root().own(At.GNU_DWO_ID);
        return old == null ? id : old.value();
    }

    /** A base attribute of the root. */
    long base(int name, long otherwise) {
        Attribute base = root().own(name);
        return base == null ? otherwise : base.value();
    }

    long baseAddress() {
        Attribute low = inProgram().root().own(At.LOW_PC);
        return low == null ? 0 : low.address();
    }

    /** The length of the initial length field. */
    int lengthSize() {
        return sizes.offset() == 8 ? 12 : 4;
    }

    String string(int form, long value) {
        return switch (form) {
            case Form.STRP -> file.section(".debug_str").at(value).string();
            case Form.LINE_STRP -> file.section(".debug_line_str").at(value).string();
            case Form.STRP_SUP, Form.GNU_STRP_ALT ->
                file.supplement().section(".debug_str").at(value).string();
            default -> {
                long base = base(At.STR_OFFSETS_BASE, version == 5 ? lengthSize() + 4 : 0);
                yield string(Form.STRP, entry(file.section(".debug_str_offsets"), base, value, sizes.offset()));
            }
        };
    }

    @Override
    public String string(ByteReader in, int form, int offsetSize) {
        return form == Form.STRING ? in.string() : string(form, number(in, form, offsetSize));
    }

    @Override
    public long number(ByteReader in, int form, int offsetSize) {
        return Form.read(in, form, new Form.Sizes(sizes.address(), offsetSize, offsetSize));
    }

    @Override
    public long indexedAddress(long index) {
        Unit holder = inProgram();
        long base = holder.base(At.ADDR_BASE, holder.base(At.GNU_ADDR_BASE, 0));
        return entry(holder.file.section(".debug_addr"), base, index, sizes.address());
    }

    private static long entry(ByteReader section, long base, long index, int size) {
        ByteReader table = section.at(base);
        if (index < 0 || index >= table.remaining() / size) {
            throw table.fault("index " + Long.toUnsignedString(index) + " is past the end of the table");
        }
        return table.at(base + index * size).unsigned(size);
    }

    @Nullable
    LineHeader lineHeader() {
        if (skeleton != null) {
            return skeleton.lineHeader();
        }
        Attribute offset = lineHeader == null ? root().own(At.STMT_LIST) : null;
        if (offset != null) {
            lineHeader = new LineHeader(file.section(".debug_line").at(offset.value()), this);
        }
        return lineHeader;
    }

    @Nullable
    SourceFile sourceFile(long number) {
        try {
            LineHeader header = lineHeader();
            return header == null ? null : header.file(number);
        } catch (DwarfException e) {
            info().report(this, e);
            return null;
        }
    }

    @Override
    public String compilationDirectory() {
        return Objects.requireNonNullElse(inProgram().root().string(At.COMP_DIR), "");
    }

    @Override
    public String name() {
        return root().has(At.NAME) ? root().name() : info().full(this).root().name();
    }

    /** Names the unit for a message, however damaged it is. */
    String describe() {
        String place = "the unit at 0x" + Integer.toHexString(start);
        try {
            return root().name().isEmpty() ? place : root().name();
        } catch (DwarfException unnamed) {
            return place;
        }
    }

    @Override
    public int addressSize() {
        return sizes.address();
    }

    @Override
    public int referenceSize() {
        return sizes.reference();
    }

    @Override
    public long sectionOffset(long unitOffset) {
        return start + unitOffset;
    }

    @Override
    public Type baseType(long unitOffset) {
        return info().type(die(sectionOffset(unitOffset)));
    }

    @Override
    public Variable variable(long sectionOffset) {
        return new DwarfVariable(file.die(sectionOffset));
    }

    @Override
    public @Nullable Expression procedure(long sectionOffset) {
        Attribute location = file.die(sectionOffset).own(At.LOCATION);
        return location == null ? null : location.expression();
    }
}
