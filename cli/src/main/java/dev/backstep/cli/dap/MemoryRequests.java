package dev.backstep.cli.dap;

import dev.backstep.arch.Disassembler;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.TerminalText;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Target;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.eclipse.lsp4j.debug.DisassembleArguments;
import org.eclipse.lsp4j.debug.DisassembleResponse;
import org.eclipse.lsp4j.debug.DisassembledInstruction;
import org.eclipse.lsp4j.debug.DisassembledInstructionPresentationHint;
import org.eclipse.lsp4j.debug.ReadMemoryArguments;
import org.eclipse.lsp4j.debug.ReadMemoryResponse;
import org.jspecify.annotations.Nullable;

/** Memory and disassembly, of the selected thread's process. */
final class MemoryRequests {
    private static final int MAX_BYTES = 1 << 20;
    private static final int MAX_INSTRUCTIONS = 10_000;
    private static final int PAGE_BYTES = 4096;
    /** How far back a function's start may be, for decoding to begin there. */
    private static final int MAX_LEAD_IN_BYTES = 1 << 16;

    private final Debugger debugger;
    private final Target target;
    private final Editor editor;
    private final SourceRequests sources;

    MemoryRequests(Debugger debugger, Editor editor, SourceRequests sources) {
        this.debugger = debugger;
        this.target = debugger.target();
        this.editor = editor;
        this.sources = sources;
    }

    static String reference(long address) {
        return "0x" + Long.toHexString(address);
    }

    static long address(@Nullable String reference, @Nullable Integer offset) {
        if (reference == null || !reference.matches("0x\\p{XDigit}{1,16}|\\d{1,18}")) {
            throw new CommandFailure("A memory reference is an address such as 0x401000, not " + reference + ".");
        }
        long base = reference.startsWith("0x")
                ? Long.parseUnsignedLong(reference.substring(2), 16)
                : Long.parseLong(reference);
        return base + Objects.requireNonNullElse(offset, 0);
    }

    ReadMemoryResponse read(ReadMemoryArguments arguments) {
        long address = address(arguments.getMemoryReference(), arguments.getOffset());
        int count = Math.max(0, Math.min(arguments.getCount(), MAX_BYTES));
        byte[] known = known(address, count);
        ReadMemoryResponse response = new ReadMemoryResponse();
        response.setAddress(reference(address));
        response.setData(Base64.getEncoder().encodeToString(known));
        // The editor skips these and asks again, so only the gap itself counts, and no more than a page of it.
        int gap = 0;
        while (known.length + gap < count && gap < PAGE_BYTES && known(address + known.length + gap, 1).length == 0) {
            gap++;
        }
        response.setUnreadableBytes(gap);
        return response;
    }

    /** The protocol asks for exactly the number of instructions requested, with placeholders where there is no code. */
    DisassembleResponse disassemble(DisassembleArguments arguments) {
        int count = arguments.getInstructionCount();
        int skip = Objects.requireNonNullElse(arguments.getInstructionOffset(), 0);
        if (count < 0 || count > MAX_INSTRUCTIONS || Math.abs((long) skip) > MAX_INSTRUCTIONS) {
            throw new CommandFailure("At most " + MAX_INSTRUCTIONS + " instructions can be shown or skipped at once.");
        }
        long origin = address(arguments.getMemoryReference(), arguments.getOffset());
        List<Long> addresses = before(origin, Math.max(0, -skip));
        int first = Math.max(0, skip);
        for (long at = origin; addresses.size() < first + count; at += lengthAt(at)) {
            addresses.add(at);
        }
        DisassembleResponse response = new DisassembleResponse();
        response.setInstructions(addresses.subList(first, first + count).stream()
                .map(this::instructionAt)
                .toArray(DisassembledInstruction[]::new));
        return response;
    }

    /** Instructions of varying length can only be decoded forwards, so this goes back one function at a time. */
    private List<Long> before(long origin, int count) {
        List<Long> addresses = new ArrayList<>();
        for (long end = origin; addresses.size() < count; end = addresses.get(0)) {
            List<Long> stretch = new ArrayList<>();
            for (long at = startBefore(end); at - end < 0; at += lengthAt(at)) {
                stretch.add(at);
            }
            addresses.addAll(0, stretch);
        }
        return new ArrayList<>(addresses.subList(addresses.size() - count, addresses.size()));
    }

    private long startBefore(long end) {
        // Up to 64 bytes of padding may lie between two functions.
        for (long at = end - 1; at - (end - 64) >= 0; at--) {
            long start =
                    debugger.modules().symbolAt(at).map(LoadedSymbol::address).orElse(end);
            if (start - end < 0 && end - start <= MAX_LEAD_IN_BYTES) {
                return start;
            }
        }
        return end - 64;
    }

    private int lengthAt(long address) {
        byte[] code = known(address, target.architecture().maxInstructionBytes());
        return code.length == 0
                ? 1
                : target.architecture().disassembler().decode(code, address).length();
    }

    private DisassembledInstruction instructionAt(long address) {
        DisassembledInstruction instruction = new DisassembledInstruction();
        instruction.setAddress(reference(address));
        byte[] code = known(address, target.architecture().maxInstructionBytes());
        if (code.length == 0) {
            instruction.setInstruction("<unavailable>");
            instruction.setPresentationHint(DisassembledInstructionPresentationHint.INVALID);
            return instruction;
        }
        ModuleMap modules = debugger.modules();
        Disassembler.Line line = target.architecture()
                .disassembler()
                .decode(code, 0, address, to -> modules.label(to).orElse(""));
        instruction.setInstruction(TerminalText.line(line.text()));
        instruction.setInstructionBytes(
                HexFormat.ofDelimiter(" ").formatHex(code, 0, Math.min(line.length(), code.length)));
        modules.symbolAt(address)
                .filter(symbol -> symbol.address() == address)
                .ifPresent(symbol -> instruction.setSymbol(TerminalText.line(symbol.name())));
        CodePlace place = modules.describe(address);
        if (place.line() != null) {
            instruction.setLocation(sources.describe(place.line().file()));
            instruction.setLine(editor.theirLine(place.line().line()));
        }
        return instruction;
    }

    private byte[] known(long address, int length) {
        return target.readKnown(debugger.process(), address, length);
    }
}
