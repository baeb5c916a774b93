package dev.backstep.engine.symbols;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.Subprogram;
import java.util.List;

/** A function, or an inlined copy of one, at its run-time addresses. */
public record LoadedFunction(Subprogram function, LoadedModule module) {
    public long entry() {
        return function.entry() + module.bias();
    }

    public List<AddressRange> ranges() {
        return function.ranges().stream()
                .map(range -> range.plus(module.bias()))
                .toList();
    }

    public boolean contains(long address) {
        return function.contains(address - module.bias());
    }
}
