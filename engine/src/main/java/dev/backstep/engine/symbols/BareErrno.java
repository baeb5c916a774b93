package dev.backstep.engine.symbols;

import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.dwarf.model.Variable;

/** Declares {@code errno} for a C library that has the symbol, but no debug information to give it a type. */
record BareErrno() implements Variable {
    static final String NAME = "errno";

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Type type() {
        return Types.basic(Type.Kind.SIGNED, "int", Integer.BYTES);
    }

    @Override
    public boolean isParameter() {
        return false;
    }

    @Override
    public boolean isArtificial() {
        return false;
    }

    @Override
    public boolean isDeclaration() {
        return true;
    }

    @Override
    public String linkageName() {
        return NAME;
    }

    @Override
    public Location locate(long pc, FrameState frame) {
        return Location.OPTIMIZED_OUT;
    }

    @Override
    public Location locateAtEntry(long entry, FrameState frame) {
        return Location.OPTIMIZED_OUT;
    }

    @Override
    public Type typeAt(long pc, FrameState frame) {
        return type();
    }
}
