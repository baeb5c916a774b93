package dev.backstep.cli.look;

import dev.backstep.cli.prompt.Arguments;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.cli.prompt.Command.Group;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Locations;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.elf.Section;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.Location;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Scalars;
import java.util.List;
import java.util.Optional;

/** The commands that go between names, lines and addresses. */
final class SymbolCommands {
    private SymbolCommands() {}

    static List<Command> all() {
        return List.of(
                DataCommands.takingExpression(
                        "info symbol",
                        "ADDRESS",
                        "Names the symbol and section at an address.",
                        SymbolCommands::symbol),
                DataCommands.takingExpression(
                        "info address",
                        "NAME",
                        "Says where a variable or function is.",
                        (session, name) -> session.println(
                                address(session.debugger().context(), Arguments.required(name, "a symbol's name")))),
                Command.of(Group.LOOK, "info line", "[LOCATION]", """
                        Shows the addresses of a source line's code, or the line of *ADDRESS.
                        A following x/i starts there.""", SymbolCommands::line)
                        .completing(Completion.LOCATIONS));
    }

    private static void symbol(Session session, String text) {
        long address = DataCommands.evaluate(session, Arguments.required(text, "address"))
                .asAddress();
        Optional<LoadedSymbol> found = session.debugger().modules().symbolAt(address);
        if (found.isEmpty()) {
            session.println("No symbol matches " + text + ".");
            return;
        }
        LoadedModule module = found.get().module();
        long offset = address - found.get().address();
        String section = module.elf()
                .sectionAt(address - module.bias())
                .map(Section::name)
                .map(name -> " in section " + name)
                .orElse("");
        session.println(found.get().name()
                + (offset == 0 ? "" : " + " + offset)
                + section
                + (session.debugger().modules().modules().size() > 1 ? " of " + module.path() : ""));
    }

    private static String address(Context context, String name) {
        ModuleMap modules = context.modules();
        long pc = context.frame().lookupPc();
        String start = "Symbol \"" + name + "\" is ";
        Optional<BoundVariable> variable = context.frame().local(name).or(() -> modules.variable(name, pc));
        if (variable.isPresent()) {
            return start + describe(context, context.frame().locate(variable.get())) + ".";
        }
        List<LoadedFunction> functions = modules.functions(name, pc);
        if (!functions.isEmpty()) {
            return "Symbol \"" + functions.get(0).function().signature() + "\" is a function at address 0x"
                    + Long.toHexString(functions.get(0).entry()) + ".";
        }
        LoadedSymbol symbol = modules.symbol(name, pc)
                .orElseThrow(() -> new CommandError("No symbol \"" + name + "\" in current context."));
        return start + "at 0x" + Long.toHexString(symbol.address()) + " in a file compiled without debugging.";
    }

    private static String describe(Context context, Location location) {
        if (location instanceof Location.InMemory memory) {
            boolean fixed = context.modules().moduleAt(memory.address()).isPresent();
            return (fixed ? "static storage" : "a variable") + " at address 0x" + Long.toHexString(memory.address());
        }
        if (location instanceof Location.InRegister held) {
            return "a variable in "
                    + context.architecture()
                            .registers()
                            .byDwarfNumber(held.dwarfNumber())
                            .map(register -> "$" + register.name())
                            .orElse("an unknown register");
        }
        if (location instanceof Location.Pieces) {
            return "a variable that is split over several places";
        }
        if (location instanceof Location.Unavailable) {
            return "at a place that the recording does not tell";
        }
        return location instanceof Location.OptimizedOut
                ? "optimized out"
                : "a value that is computed, and stored nowhere";
    }

    private static void line(Session session, String text) {
        Context context = session.debugger().context();
        ModuleMap modules = context.modules();
        CodeSpec spec = Locations.parse(session, text);
        for (CodePlace place : Locations.places(session, text)) {
            long address = place.address();
            Optional<LoadedFunction> function =
                    modules.functionsAt(address).stream().findFirst();
            int asked = spec instanceof CodeSpec.Line line
                    ? line.line()
                    : spec instanceof CodeSpec.FileLine line ? line.line() : 0;
            // A breakpoint is moved past the prologue, but the line that opens a function starts before it.
            boolean opensFunction = spec instanceof CodeSpec.Function
                    || function.flatMap(found -> modules.lineAt(found.entry()))
                            .filter(row -> row.line() == asked)
                            .isPresent();
            if (opensFunction) {
                address = function.map(LoadedFunction::entry)
                        .or(() -> modules.symbolAt(place.address()).map(LoadedSymbol::address))
                        .orElse(address);
            }
            session.println(describeLine(context, address, asked));
            Examiner.of(session)
                    .pointAt(modules.lineAt(address).map(LineRow::start).orElse(address));
        }
    }

    private static String describeLine(Context context, long address, int asked) {
        Optional<LineRow> found = context.modules().lineAt(address);
        if (found.isEmpty()) {
            return "No line number information available for address " + Scalars.address(context, address);
        }
        LineRow row = found.get();
        String line = "Line " + (asked == 0 ? row.line() : asked) + " of \""
                + row.file().name() + "\"";
        if (asked != 0 && asked != row.line()) {
            return line + " is at address " + Scalars.address(context, address) + " but contains no code.";
        }
        String extent = " starts at address " + Scalars.address(context, row.start()) + " and ends at "
                + Scalars.address(context, row.end()) + ".";
        return line + extent;
    }
}
