package dev.backstep.engine.symbols;

import dev.backstep.arch.Disassembler;
import java.util.ArrayList;
import java.util.List;

/**
 * C++ thunks, which adjust {@code this} or the result around a virtual function. An optimiser may give one a copy of
 * the function's body instead, and that one is ordinary code.
 */
final class Thunks {
    private static final List<String> PREFIXES = List.of("_ZTh", "_ZTv", "_ZTc");
    private static final String THUNK_TO = " thunk to ";
    private static final int MAX_BYTES = 1024;

    private Thunks() {}

    /** Whether a symbol is a thunk that jumps to its function, or calls it, perhaps by way of another thunk. */
    static boolean forwards(LoadedSymbol symbol, Disassembler disassembler) {
        if (PREFIXES.stream().noneMatch(symbol.linkageName()::startsWith) || symbol.size() > MAX_BYTES) {
            return false;
        }
        LoadedModule module = symbol.module();
        byte[] code = module.code(symbol.address(), symbol.size());
        List<Long> operands = new ArrayList<>();
        for (int offset = 0; offset < code.length; ) {
            offset += disassembler
                    .decode(code, offset, symbol.address() + offset, operand -> {
                        operands.add(operand);
                        return "";
                    })
                    .length();
        }
        return operands.stream()
                .flatMap(operand -> module.symbolAt(operand).stream())
                .anyMatch(other ->
                        other.address() != symbol.address() && functionOf(other).equals(functionOf(symbol)));
    }

    private static String functionOf(LoadedSymbol symbol) {
        String name = symbol.name().replace("@plt", "");
        int at = name.indexOf(THUNK_TO);
        return at < 0 ? name : name.substring(at + THUNK_TO.length());
    }
}
