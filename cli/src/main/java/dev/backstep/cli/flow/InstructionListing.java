package dev.backstep.cli.flow;

import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.history.ThreadInstructions.Reached;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.symbols.ModuleMap;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What {@code record instruction-history} prints. An instruction's number is the position just before it. */
final class InstructionListing extends ThreadListing {
    static final String MODIFIERS = "msrbfp";

    private @Nullable SourceLine shownLine;

    InstructionListing(Session session, History history, FunctionNames names, int thread) {
        super(session, history, names, thread);
    }

    @Override
    public Pager.Moved move(long boundary, long count) {
        Reached reached = instructions.skip(boundary, count);
        return new Pager.Moved(reached.position(), reached.passed());
    }

    @Override
    public long current() {
        return now();
    }

    @Override
    public boolean inBounds(long number) {
        return number >= history.journal().start() && number < history.journal().end();
    }

    @Override
    long positionOf(long boundary) {
        return boundary;
    }

    @Override
    void printItems(Pager.Page page, String modifiers) {
        Reached next = instructions.skip(now(), 1);
        long current = next.passed() == 0 ? -1 : next.position() - 1;
        shownLine = null;
        instructions.forEach(page.from(), page.to(), (position, block, index) -> {
            beforeItem(position);
            ModuleMap modules = names.modules(thread, position);
            long address = block.address(index);
            if (modifiers.contains("m") || modifiers.contains("s")) {
                printSource(modules.lineAt(address).map(LineRow::sourceLine).orElse(null));
            }
            byte[] code = history.code().recipe(block.recipe(index)).code();
            StringBuilder line = new StringBuilder().append(position).append('\t');
            line.append(modifiers.contains("p") ? "" : position == current ? "=> " : "   ");
            line.append("0x")
                    .append(HexFormat.of()
                            .toHexDigits(address, 2 * history.architecture().pointerBytes()));
            modules.symbolAt(address)
                    .ifPresent(symbol -> line.append(" <")
                            .append(
                                    modifiers.contains("f")
                                            ? ""
                                            : TerminalText.line(modules.label(symbol.address())
                                                    .orElse("")))
                            .append('+')
                            .append(address - symbol.address())
                            .append('>'));
            line.append(":\t");
            if (modifiers.contains("r") || modifiers.contains("b")) {
                line.append(HexFormat.ofDelimiter(" ").formatHex(code)).append('\t');
            }
            String text = history.architecture()
                    .disassembler()
                    .decode(code, 0, address, target -> modules.label(target).orElse(""))
                    .text();
            session.println(line.append(text.replace("\n", "\\n")).toString());
        });
    }

    private void printSource(@Nullable SourceLine line) {
        if (line != null && !Objects.equals(line, shownLine)) {
            String text = session.debugger()
                    .symbols()
                    .sources()
                    .text(line)
                    .map(source -> "\t" + source)
                    .orElse("");
            session.println(TerminalText.line(line.toString()) + text);
        }
        shownLine = line;
    }
}
