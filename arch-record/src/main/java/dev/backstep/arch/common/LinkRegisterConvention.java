package dev.backstep.arch.common;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.FrameRule;
import dev.backstep.arch.Placement;
import dev.backstep.arch.Register;
import dev.backstep.arch.ValueShape;
import java.util.List;
import java.util.Map;

/** A convention in which a call pushes nothing, and a result comes back where a first argument of its type would go. */
public abstract class LinkRegisterConvention extends Convention {
    protected LinkRegisterConvention(Architecture architecture, Names names) {
        super(architecture, names);
    }

    protected abstract boolean isReturnedInMemory(ValueShape shape);

    /** The register in which the caller passes the address for such a result. */
    protected Register resultAddress() {
        return integerResult();
    }

    /** The address of a result in memory need not survive the call. */
    @Override
    public final Placement result(ValueShape shape) {
        return isReturnedInMemory(shape)
                ? Placement.UNKNOWN
                : arguments(List.of(shape), null).get(0);
    }

    @Override
    public Placement resultAtEntry(ValueShape shape) {
        return isReturnedInMemory(shape)
                ? new Placement.Indirect(Placement.in(resultAddress(), 0, 8))
                : Placement.UNKNOWN;
    }

    @Override
    public final boolean isCharSigned() {
        return false;
    }

    @Override
    public final FrameRule frameAtEntry() {
        return new FrameRule(set.sp(), frameAddressBias(), Map.of());
    }
}
