package dev.backstep.engine.symbols;

import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import org.jspecify.annotations.Nullable;

/** An address with what is known of it. The function is the innermost, so it may be an inlined one. */
public record CodePlace(
        long address,
        @Nullable String function,
        @Nullable SourceLine line,
        @Nullable LoadedModule module,
        @Nullable Subprogram subprogram) {}
