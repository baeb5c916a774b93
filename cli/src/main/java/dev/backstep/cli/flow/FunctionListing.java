package dev.backstep.cli.flow;

import dev.backstep.btrace.calls.CallStacks;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.history.FunctionHistory;
import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.history.Stretch;
import dev.backstep.btrace.history.ThreadInstructions.Reached;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.symbols.ModuleMap;
import java.util.IntSummaryStatistics;
import org.agrona.collections.LongHashSet;

/** What {@code record function-call-history} prints. */
final class FunctionListing extends ThreadListing {
    static final String MODIFIERS = "lic";

    /** Past this depth the indentation stops growing, and the depth is given as a number. */
    private static final int MAX_INDENT_LEVELS = 200;

    private final CallStacks stacks;
    private final FunctionHistory functions;

    FunctionListing(Session session, History history, CallStacks stacks, FunctionNames names, int thread) {
        super(session, history, names, thread);
        this.stacks = stacks;
        functions = new FunctionHistory(history, stacks, names, thread, position -> {
            session.checkInterrupt();
            session.progress(position);
        });
    }

    @Override
    public Pager.Moved move(long boundary, long count) {
        long reached = count > 0 ? functions.count(boundary - 1 + count) + 1 : Math.max(1, boundary + count);
        return new Pager.Moved(reached, Math.abs(reached - boundary));
    }

    @Override
    public long current() {
        Reached next = instructions.skip(now(), 1);
        return functions.countBefore(next.position()) + 1 - next.passed();
    }

    @Override
    public boolean inBounds(long number) {
        return number >= 1 && functions.count(number) == number;
    }

    @Override
    long positionOf(long boundary) {
        long[] start = {0};
        functions.forEach(boundary, boundary + 1, (number, stretch) -> start[0] = stretch.start());
        return start[0];
    }

    @Override
    void printItems(Pager.Page page, String modifiers) {
        int lowest = modifiers.contains("c") ? stacks.lowestLevel(thread) : 0;
        functions.forEach(page.from(), page.to(), (number, stretch) -> {
            beforeItem(stretch.start());
            StringBuilder line = new StringBuilder().append(number).append('\t');
            if (modifiers.contains("c")) {
                int level = Math.max(0, stretch.stack().level() - lowest);
                line.append("  ".repeat(Math.min(level, MAX_INDENT_LEVELS)))
                        .append(level > MAX_INDENT_LEVELS ? "[" + level + "] " : "");
            }
            line.append(TerminalText.line(stretch.function().name()));
            if (modifiers.contains("i")) {
                line.append("\tinst ").append(stretch.start()).append(',').append(stretch.end() - 1);
            }
            session.println(line + (modifiers.contains("l") ? lines(stretch) : ""));
        });
    }

    /** The lowest and highest line run, of those in the function's own file. */
    private String lines(Stretch stretch) {
        ModuleMap modules = names.modules(thread, stretch.start());
        SourceFile file =
                modules.lineAt(stretch.function().address()).map(LineRow::file).orElse(null);
        if (file == null) {
            return "";
        }
        LongHashSet addresses = new LongHashSet();
        instructions.forEach(stretch.start(), stretch.end(), (position, block, index) -> {
            if (position % (1 << 20) == 0) {
                session.checkInterrupt();
            }
            addresses.add(block.address(index));
        });
        IntSummaryStatistics lines = addresses.stream()
                .flatMap(address -> modules.lineAt(address).stream())
                .filter(row -> row.file().equals(file))
                .mapToInt(LineRow::line)
                .summaryStatistics();
        return "\tat " + TerminalText.line(file.name())
                + (lines.getCount() == 0 ? "" : ":" + lines.getMin())
                + (lines.getMax() > lines.getMin() ? "," + lines.getMax() : "");
    }
}
