package dev.backstep.cli.look;

import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.expr.Expression;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.symbols.SourceText;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Scalars;
import dev.backstep.engine.values.Value;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One run of the {@code disassemble} command. */
final class Disassembly {
    static final Command COMMAND = DataCommands.takingExpression(
            "disassemble",
            "[/rs] [ADDRESS | START,END | START,+LENGTH]",
            """
            Shows the instructions of a function, or of a range of addresses.
            The function is the one around ADDRESS, by default the selected frame's. /r adds each instruction's
            bytes, and /s the source lines.""",
            (session, text) -> new Disassembly(session).run(text));

    private static final Pattern ARGUMENTS = Pattern.compile("(?:/(\\S*))?\\s*(.*)", Pattern.DOTALL);
    private static final Pattern LENGTH_FOLLOWS = Pattern.compile(",\\s*\\+[^,]*$");
    private static final int BYTES_COLUMNS = 19;

    private final Session session;
    private final Context context;
    private boolean showsBytes;
    private boolean showsSource;
    private @Nullable SourceLine lastLine;

    private Disassembly(Session session) {
        this.session = session;
        this.context = session.debugger().context();
    }

    private void run(String arguments) {
        Matcher parts = ARGUMENTS.matcher(arguments);
        String flags = parts.matches() && parts.group(1) != null ? parts.group(1) : "";
        if (!flags.matches("[rbsm]*")) {
            throw new CommandError("Invalid disassembly modifier.");
        }
        showsBytes = flags.matches(".*[rb].*");
        showsSource = flags.matches(".*[sm].*");
        String where = parts.group(2);
        if (where.isEmpty()) {
            function(context.frame().lookupPc(), "No function contains program counter for selected frame.");
        } else {
            List<Value> bounds =
                    Expression.evaluateList(where, context, session.debugger().workspace());
            long start = bounds.get(0).asAddress();
            if (bounds.size() > 2) {
                throw new CommandError("Junk at end of arguments.");
            } else if (bounds.size() == 1) {
                function(start, "No function contains specified address.");
            } else {
                long end = bounds.get(1).asAddress()
                        + (LENGTH_FOLLOWS.matcher(where).find() ? start : 0);
                session.println("Dump of assembler code from " + hex(start) + " to " + hex(end) + ":");
                range(new AddressRange(start, end), null);
            }
        }
        session.println("End of assembler dump.");
    }

    private static String hex(long address) {
        return "0x" + Long.toHexString(address);
    }

    private void function(long address, String complaint) {
        Optional<LoadedFunction> function = context.modules().functionAt(address);
        Optional<LoadedSymbol> symbol = context.modules().symbolAt(address).filter(found -> found.size() > 0);
        List<AddressRange> ranges = function.map(LoadedFunction::ranges)
                .or(() ->
                        symbol.map(found -> List.of(new AddressRange(found.address(), found.address() + found.size()))))
                .orElseThrow(() -> new CommandError(complaint));
        String name = function.map(found -> found.function().signature())
                .orElseGet(() -> symbol.orElseThrow().name());
        long entry = function.map(LoadedFunction::entry).orElse(ranges.get(0).start());
        session.println("Dump of assembler code for function " + name + ":");
        for (AddressRange range : ranges) {
            if (ranges.size() > 1) {
                session.println("Address range " + hex(range.start()) + " to " + hex(range.end()) + ":");
            }
            range(range, entry);
        }
    }

    /** With an {@code entry}, instructions are labelled by their distance from it. */
    private void range(AddressRange range, @Nullable Long entry) {
        Set<SourceLine> withCode = showsSource ? linesWithCode(range) : Set.of();
        int digits = 2 * context.architecture().pointerBytes();
        for (long address = range.start(); Long.compareUnsigned(address, range.end()) < 0; ) {
            session.checkInterrupt();
            Instruction instruction = Instruction.at(context, address);
            if (showsSource) {
                context.modules().lineAt(address).ifPresent(row -> source(row.sourceLine(), withCode));
            }
            String label = entry == null
                    ? Scalars.label(context, address).replaceFirst("(?<!\\+[0-9]{1,19})>$", "+0>")
                    : String.format(" <%+d>", address - entry);
            String bytes = HexFormat.ofDelimiter(" ").formatHex(instruction.bytes());
            session.println(Instruction.marker(context, address) + "0x"
                    + HexFormat.of().toHexDigits(address, digits) + label + ":\t"
                    + (showsBytes ? bytes + " ".repeat(Math.max(0, BYTES_COLUMNS - bytes.length())) + "\t" : "")
                    + instruction.text());
            if (instruction.bytes().length == 0) {
                return;
            }
            address += instruction.bytes().length;
        }
    }

    private Set<SourceLine> linesWithCode(AddressRange range) {
        Set<SourceLine> lines = new HashSet<>();
        for (long address = range.start();
                range.contains(address) && context.modules().moduleAt(address).isPresent(); ) {
            session.checkInterrupt();
            Optional<LineRow> row = context.modules().lineAt(address);
            row.ifPresent(found -> lines.add(found.sourceLine()));
            address = Math.max(address + 1, row.map(LineRow::end).orElse(0L));
        }
        return lines;
    }

    /** Shows a line as its code begins, after the lines without code that lead up to it. */
    private void source(SourceLine line, Set<SourceLine> withCode) {
        SourceLine last = lastLine;
        if (line.equals(last)) {
            return;
        }
        lastLine = line;
        session.print(last == null ? "" : "\n");
        int first = line.line();
        if (last == null || !last.file().equals(line.file())) {
            session.println(line.file().name() + ":");
        } else {
            while (first - 1 > last.line() && !withCode.contains(new SourceLine(line.file(), first - 1))) {
                first--;
            }
        }
        Optional<SourceText> text = session.debugger().symbols().sources().read(line.file());
        for (int number = text.isPresent() ? first : line.line(); number <= line.line(); number++) {
            boolean known = text.isPresent() && number <= text.get().lineCount();
            session.println(number + "\t"
                    + (known ? text.get().line(number) : "in " + line.file().name()));
        }
    }
}
