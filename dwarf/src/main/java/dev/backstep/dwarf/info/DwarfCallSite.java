package dev.backstep.dwarf.info;

import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Missing;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A call site in the form of DWARF 5, or of GNU's extension before it. */
final class DwarfCallSite implements CallSite {
    private final Die die;
    private final long returnAddress;

    DwarfCallSite(Die die) {
        this.die = die;
        Attribute after = die.either(At.CALL_RETURN_PC, At.LOW_PC);
        this.returnAddress = after == null ? 0 : after.address();
    }

    @Override
    public long returnAddress() {
        return returnAddress;
    }

    @Override
    public boolean isTailCall() {
        return die.has(At.CALL_TAIL_CALL) || die.has(At.GNU_TAIL_CALL);
    }

    private @Nullable Die callee() {
        Attribute origin = die.either(At.CALL_ORIGIN, At.ABSTRACT_ORIGIN);
        return origin == null ? null : origin.reference();
    }

    @Override
    public List<Long> calleeAddresses() {
        Die callee = callee();
        return callee == null
                ? List.of()
                : AddressLists.ranges(callee).stream().map(AddressRange::start).toList();
    }

    @Override
    public @Nullable String calleeName() {
        Die callee = callee();
        String linkage = callee == null ? null : callee.linkageName();
        return callee == null || linkage != null ? linkage : callee.name();
    }

    @Override
    public long computeCallee(FrameState caller) {
        return required(die.either(At.CALL_TARGET, At.GNU_CALL_SITE_TARGET)).value(caller);
    }

    @Override
    public byte[] argument(Slot slot, FrameState caller) {
        for (Die parameter : die.children()) {
            if (fills(parameter, slot)) {
                boolean pointee = slot instanceof Slot.InRegister in && in.pointee();
                return required(
                                pointee
                                        ? parameter.either(At.CALL_DATA_VALUE, At.GNU_CALL_SITE_DATA_VALUE)
                                        : parameter.either(At.CALL_VALUE, At.GNU_CALL_SITE_VALUE))
                        .bytes(caller);
            }
        }
        throw Missing.optimizedOut();
    }

    private static boolean fills(Die parameter, Slot slot) {
        if (slot instanceof Slot.InRegister in) {
            Attribute location = parameter.own(At.LOCATION);
            return location != null && location.expression().register().equals(OptionalInt.of(in.dwarfNumber()));
        }
        Attribute origin = parameter.either(At.CALL_PARAMETER, At.ABSTRACT_ORIGIN);
        return origin != null && slot.equals(new Slot.Dropped(origin.reference().offset()));
    }

    private static Expression required(@Nullable Attribute attribute) {
        if (attribute == null) {
            throw Missing.optimizedOut();
        }
        return attribute.expression();
    }
}
