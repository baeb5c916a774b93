package dev.backstep.dwarf.cfi;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.cfi.UnwindRow.Rule;
import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.AddressRange;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/** Runs DW_CFA instructions up to one address. */
final class RowBuilder {
    private static final int MAX_REMEMBERED = 64;
    private static final int MAX_REGISTER = 4095;

    private static final int ADVANCE_LOC = 0x40;
    private static final int OFFSET = 0x80;
    private static final int RESTORE = 0xc0;
    private static final int NOP = 0x00;
    private static final int SET_LOC = 0x01;
    private static final int ADVANCE_LOC1 = 0x02;
    private static final int ADVANCE_LOC2 = 0x03;
    private static final int ADVANCE_LOC4 = 0x04;
    private static final int OFFSET_EXTENDED = 0x05;
    private static final int RESTORE_EXTENDED = 0x06;
    private static final int UNDEFINED = 0x07;
    private static final int SAME_VALUE = 0x08;
    private static final int REGISTER = 0x09;
    private static final int REMEMBER_STATE = 0x0a;
    private static final int RESTORE_STATE = 0x0b;
    private static final int DEF_CFA = 0x0c;
    private static final int DEF_CFA_REGISTER = 0x0d;
    private static final int DEF_CFA_OFFSET = 0x0e;
    private static final int DEF_CFA_EXPRESSION = 0x0f;
    private static final int EXPRESSION = 0x10;
    private static final int OFFSET_EXTENDED_SF = 0x11;
    private static final int DEF_CFA_SF = 0x12;
    private static final int DEF_CFA_OFFSET_SF = 0x13;
    private static final int VAL_OFFSET = 0x14;
    private static final int VAL_OFFSET_SF = 0x15;
    private static final int VAL_EXPRESSION = 0x16;
    private static final int NEGATE_RA_STATE = 0x2d;
    private static final int GNU_ARGS_SIZE = 0x2e;
    private static final int GNU_NEGATIVE_OFFSET_EXTENDED = 0x2f;

    private record State(Rule cfa, Rule.RegisterPlus lastPlain, Map<Integer, Rule> rules, boolean signed) {}

    private final CommonEntry common;
    private final AddressRange code;
    private final Deque<State> remembered = new ArrayDeque<>();
    private Map<Integer, Rule> initial = Map.of();
    private Map<Integer, Rule> rules = new HashMap<>();
    private Rule cfa = new Rule.Undefined();
    /** The register and offset outlive an expression: hand-written code returns to them by changing only one. */
    private Rule.RegisterPlus lastPlain = new Rule.RegisterPlus(0, 0);

    private boolean signed;
    private long location;

    RowBuilder(CommonEntry common, AddressRange code) {
        this.common = common;
        this.code = code;
        this.location = code.start();
    }

    UnwindRow rowAt(long pc, ByteReader instructions) {
        run(common.instructions.copy(), pc);
        initial = Map.copyOf(rules);
        run(instructions, pc);
        return new UnwindRow(code, cfa, rules, common.returnAddressColumn, common.isSignalFrame, signed);
    }

    private void run(ByteReader in, long pc) {
        while (in.hasMore() && Long.compareUnsigned(location, pc) <= 0) {
            int op = in.u8();
            switch (op & 0xc0) {
                case ADVANCE_LOC -> location += (op & 0x3f) * common.codeAlignment;
                case OFFSET -> rules.put(op & 0x3f, new Rule.SavedAt(in.uleb() * common.dataAlignment));
                case RESTORE -> restore(op & 0x3f);
                default -> extended(op, in);
            }
        }
    }

    private void extended(int op, ByteReader in) {
        long scale = common.dataAlignment;
        switch (op) {
            case NOP -> {}
            case SET_LOC -> location = common.address(in);
            case ADVANCE_LOC1, ADVANCE_LOC2, ADVANCE_LOC4 ->
                location += in.unsigned(1 << (op - ADVANCE_LOC1)) * common.codeAlignment;
            case OFFSET_EXTENDED -> rules.put(register(in), new Rule.SavedAt(in.uleb() * scale));
            case OFFSET_EXTENDED_SF -> rules.put(register(in), new Rule.SavedAt(in.sleb() * scale));
            case GNU_NEGATIVE_OFFSET_EXTENDED -> rules.put(register(in), new Rule.SavedAt(-in.uleb() * scale));
            case VAL_OFFSET -> rules.put(register(in), new Rule.CfaPlus(in.uleb() * scale));
            case VAL_OFFSET_SF -> rules.put(register(in), new Rule.CfaPlus(in.sleb() * scale));
            case RESTORE_EXTENDED -> restore(register(in));
            case UNDEFINED -> rules.put(register(in), new Rule.Undefined());
            case SAME_VALUE -> rules.put(register(in), new Rule.SameValue());
            case REGISTER -> rules.put(register(in), new Rule.RegisterPlus(register(in), 0));
            case EXPRESSION -> rules.put(register(in), new Rule.SavedAtComputed(expression(in)));
            case VAL_EXPRESSION -> rules.put(register(in), new Rule.Computed(expression(in)));
            case DEF_CFA -> defineCfa(register(in), in.uleb());
            case DEF_CFA_SF -> defineCfa(register(in), in.sleb() * scale);
            case DEF_CFA_REGISTER -> defineCfa(register(in), lastPlain.offset());
            case DEF_CFA_OFFSET -> defineCfa(lastPlain.register(), in.uleb());
            case DEF_CFA_OFFSET_SF -> defineCfa(lastPlain.register(), in.sleb() * scale);
            case DEF_CFA_EXPRESSION -> cfa = new Rule.Computed(expression(in));
            case REMEMBER_STATE -> remember(in);
            case RESTORE_STATE -> recall(in);
            case NEGATE_RA_STATE -> signed = !signed;
            case GNU_ARGS_SIZE -> in.uleb();
            default -> throw in.fault("unknown call frame instruction 0x" + Integer.toHexString(op));
        }
    }

    private void defineCfa(int register, long offset) {
        lastPlain = new Rule.RegisterPlus(register, offset);
        cfa = lastPlain;
    }

    private void restore(int register) {
        rules.compute(register, (number, unused) -> initial.get(number));
    }

    private void remember(ByteReader in) {
        if (remembered.size() == MAX_REMEMBERED) {
            throw in.fault("too many remembered states");
        }
        remembered.push(new State(cfa, lastPlain, new HashMap<>(rules), signed));
    }

    private void recall(ByteReader in) {
        State state = remembered.poll();
        if (state == null) {
            throw in.fault("a state restored that was never remembered");
        }
        cfa = state.cfa;
        lastPlain = state.lastPlain;
        rules = state.rules;
        signed = state.signed;
    }

    private Expression expression(ByteReader in) {
        return new Expression(in.take(in.uleb()), common);
    }

    private static int register(ByteReader in) {
        long number = in.uleb();
        if (number < 0 || number > MAX_REGISTER) {
            throw in.fault("register " + number);
        }
        return (int) number;
    }
}
