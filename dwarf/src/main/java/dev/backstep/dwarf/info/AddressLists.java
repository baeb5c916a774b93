package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.AddressRange;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads range lists and location lists, in the formats of DWARF 2 to 4, of GNU's split DWARF and of DWARF 5. */
final class AddressLists {
    /** The kinds of entry, in the order of their DW_LLE codes. The DW_RLE codes lack DEFAULT_LOCATION. */
    private enum Kind {
        END_OF_LIST,
        BASE_ADDRESSX,
        STARTX_ENDX,
        STARTX_LENGTH,
        OFFSET_PAIR,
        DEFAULT_LOCATION,
        BASE_ADDRESS,
        START_END,
        START_LENGTH,
        GNU_VIEW_PAIR
    }

    private static final Kind[] KINDS = Kind.values();
    private static final AddressRange ELSEWHERE = new AddressRange(0, -1);

    private final Unit unit;
    private final boolean locations;
    private final ByteReader in;
    private long base;

    private AddressLists(Attribute list, boolean locations) {
        this.unit = list.unit();
        this.locations = locations;
        this.in = open(list);
        this.base = unit.baseAddress();
    }

    /** The code of an entry by its own attributes, without empty ranges and what the linker discarded. */
    static List<AddressRange> ranges(Die die) {
        List<AddressRange> ranges = new ArrayList<>();
        Attribute low = die.own(At.LOW_PC);
        Attribute high = die.own(At.HIGH_PC);
        Attribute list = die.own(At.RANGES);
        if (low != null && high != null) {
            ranges.add(
                    new AddressRange(low.address(), high.isConstant() ? low.address() + high.value() : high.address()));
        } else if (list != null) {
            AddressLists reader = new AddressLists(list, false);
            for (AddressRange range = reader.next(); range != null; range = reader.next()) {
                ranges.add(range);
            }
        }
        DebugInfo info = die.unit().info();
        ranges.removeIf(range -> Long.compareUnsigned(range.start(), range.end()) >= 0 || !info.isCode(range.start()));
        return List.copyOf(ranges);
    }

    /**
     * The expression that a location attribute gives at {@code pc}, if any. An empty range counts at a function's
     * entry alone, where compilers use one for a parameter that the first instruction overwrites.
     */
    static @Nullable Expression location(Attribute attribute, long pc, boolean isEntry) {
        if (attribute.isBlock()) {
            return attribute.expression();
        }
        AddressLists reader = new AddressLists(attribute, true);
        Expression otherwise = null;
        for (AddressRange range = reader.next(); range != null; range = reader.next()) {
            Expression expression = new Expression(
                    reader.in.take(reader.unit.version == 5 ? reader.in.uleb() : reader.in.u16()), reader.unit);
            if (range.equals(ELSEWHERE)) {
                otherwise = expression;
            } else if (range.contains(pc) || (isEntry && range.start() == pc && range.end() == pc)) {
                return expression;
            }
        }
        return otherwise;
    }

    private ByteReader open(Attribute list) {
        if (unit.version < 5) {
            if (locations) {
                return unit.file.section(".debug_loc").at(list.value());
            }
            long offset = unit.skeleton == null ? 0 : unit.skeleton.base(At.GNU_RANGES_BASE, 0);
            return unit.inProgram().file.section(".debug_ranges").at(offset + list.value());
        }
        ByteReader section = unit.file.section(locations ? ".debug_loclists" : ".debug_rnglists");
        if (list.form() != Form.LOCLISTX && list.form() != Form.RNGLISTX) {
            return section.at(list.value());
        }
        long table = unit.base(locations ? At.LOCLISTS_BASE : At.RNGLISTS_BASE, unit.lengthSize() + 8L);
        ByteReader offsets = section.at(table);
        // The count is the last field of this unit's own header, which ends where its table begins.
        if (Long.compareUnsigned(list.value(), section.at(table - 4).u32()) >= 0) {
            throw offsets.fault("list index " + Long.toUnsignedString(list.value()) + " is past the end of the table");
        }
        offsets.skip(list.value() * unit.sizes.offset());
        return section.at(table + offsets.unsigned(unit.sizes.offset()));
    }

    /** The next range, or null at the end of the list. */
    private @Nullable AddressRange next() {
        return unit.version == 5 || (locations && unit.file.isSplit) ? nextTagged() : nextPair();
    }

    private @Nullable AddressRange nextPair() {
        while (true) {
            long start = address();
            long end = address();
            if (start == 0 && end == 0) {
                return null;
            }
            if (start != Words.truncate(-1, unit.addressSize())) {
                return new AddressRange(base + start, base + end);
            }
            base = end;
        }
    }

    private @Nullable AddressRange nextTagged() {
        while (true) {
            int code = in.u8();
            int index = !locations && code >= Kind.DEFAULT_LOCATION.ordinal() ? code + 1 : code;
            if (index >= KINDS.length) {
                throw in.fault("unknown kind of list entry " + code);
            }
            switch (KINDS[index]) {
                case END_OF_LIST -> {
                    return null;
                }
                case BASE_ADDRESSX -> base = indexed();
                case BASE_ADDRESS -> base = address();
                case GNU_VIEW_PAIR -> {
                    in.uleb();
                    in.uleb();
                }
                default -> {
                    return range(KINDS[index]);
                }
            }
        }
    }

    private AddressRange range(Kind kind) {
        return switch (kind) {
            case STARTX_ENDX -> new AddressRange(indexed(), indexed());
            case STARTX_LENGTH -> sized(indexed(), unit.version == 5 ? in.uleb() : in.u32());
            case OFFSET_PAIR -> new AddressRange(base + in.uleb(), base + in.uleb());
            case START_END -> new AddressRange(address(), address());
            case START_LENGTH -> sized(address(), in.uleb());
            default -> ELSEWHERE;
        };
    }

    private static AddressRange sized(long start, long length) {
        return new AddressRange(start, start + length);
    }

    private long address() {
        return in.unsigned(unit.addressSize());
    }

    private long indexed() {
        return unit.indexedAddress(in.uleb());
    }
}
