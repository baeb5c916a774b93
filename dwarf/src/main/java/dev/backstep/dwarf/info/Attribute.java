package dev.backstep.dwarf.info;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.expr.Expression;

/**
 * The value of one attribute.
 *
 * @param value as {@link Form#read} gives it
 * @param end the offset just past the value
 */
record Attribute(Unit unit, int form, long value, int end) {
    boolean isConstant() {
        return switch (form) {
            case Form.DATA1, Form.DATA2, Form.DATA4, Form.DATA8, Form.SDATA, Form.UDATA, Form.IMPLICIT_CONST -> true;
            default -> false;
        };
    }

    boolean isBlock() {
        return switch (form) {
            case Form.BLOCK, Form.BLOCK1, Form.BLOCK2, Form.BLOCK4, Form.EXPRLOC, Form.DATA16 -> true;
            default -> false;
        };
    }

    boolean isString() {
        return switch (form) {
            case Form.STRING, Form.STRP, Form.LINE_STRP, Form.STRP_SUP, Form.GNU_STRP_ALT -> true;
            case Form.STRX, Form.STRX1, Form.STRX2, Form.STRX3, Form.STRX4, Form.GNU_STR_INDEX -> true;
            default -> false;
        };
    }

    /** A constant; of one too wide for a long, the low half. */
    long number() {
        return isBlock() ? Words.toLong(block().bytes(value), unit.order()) : value;
    }

    ByteReader block() {
        if (!isBlock()) {
            throw wrongForm("a block");
        }
        return unit.reader(end - value).take(value);
    }

    Expression expression() {
        return new Expression(block(), unit);
    }

    String string() {
        if (!isString()) {
            throw wrongForm("a string");
        }
        return form == Form.STRING ? unit.reader(value).string() : unit.string(form, value);
    }

    long address() {
        return switch (form) {
            case Form.ADDR -> value;
            case Form.ADDRX, Form.ADDRX1, Form.ADDRX2, Form.ADDRX3, Form.ADDRX4, Form.GNU_ADDR_INDEX ->
                unit.indexedAddress(value);
            default -> throw wrongForm("an address");
        };
    }

    Die reference() {
        Die target = switch (form) {
            case Form.REF1, Form.REF2, Form.REF4, Form.REF8, Form.REF_UDATA -> unit.die(unit.sectionOffset(value));
            case Form.REF_ADDR -> unit.file.die(value);
            case Form.REF_SUP4, Form.REF_SUP8, Form.GNU_REF_ALT ->
                unit.file.supplement().die(value);
            case Form.REF_SIG8 -> unit.file.typeWithSignature(value);
            default -> throw wrongForm("a reference");
        };
        target.unit().reachedFrom(unit);
        return target;
    }

    private DwarfException wrongForm(String wanted) {
        return unit.reader(end).fault("form 0x" + Integer.toHexString(form) + " in place of " + wanted);
    }
}
