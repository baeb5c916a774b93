package dev.backstep.cli.prompt;

import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a LOCATION: {@code FUNCTION}, {@code FILE:FUNCTION}, {@code FILE:LINE}, {@code LINE}, {@code +N} or {@code *ADDRESS}. */
public final class Locations {
    /** The colon after a file's name is one that is not doubled, nor part of an ABI tag. */
    private static final Pattern IN_FILE = Pattern.compile("(\"[^\"]*\"|'[^']*'|.*?[^:])\\s*(?<!\\[abi):(?!:)\\s*(.+)");

    private Locations() {}

    /** With no text, the location is the selected frame's next instruction. An offset counts from that frame's line. */
    public static CodeSpec parse(Session session, String text) {
        Debugger debugger = session.debugger();
        if (text.isEmpty()) {
            return CodeSpec.instructionAt(debugger.modules(), debugger.frame().pc());
        }
        if (text.startsWith("*")) {
            return CodeSpec.instructionAt(
                    debugger.modules(), debugger.evaluate(text.substring(1)).asAddress());
        }
        if (text.matches("[-+]?[0-9]+")) {
            boolean isOffset = !Character.isDigit(text.charAt(0));
            SourceLine here = debugger.frame().line().filter(own -> isOffset).orElseGet(() -> defaultLine(session));
            return new CodeSpec.FileLine(here.file(), (isOffset ? here.line() : 0) + lineNumber(text));
        }
        Matcher inFile = IN_FILE.matcher(unquote(text));
        if (!inFile.matches()) {
            return new CodeSpec.Function(null, unquote(text));
        }
        String file = unquote(inFile.group(1));
        String within = unquote(inFile.group(2));
        return within.matches("[0-9]+")
                ? new CodeSpec.Line(file, lineNumber(within))
                : new CodeSpec.Function(file, within);
    }

    /** Where a location is in the selected process. Throws if it is nowhere. */
    public static List<CodePlace> places(Session session, String text) {
        CodeSpec spec = parse(session, text);
        List<CodePlace> places = spec.resolve(session.debugger().modules());
        if (places.isEmpty()) {
            throw new CommandError(whyMissing(spec, session.debugger().modules()));
        }
        return places;
    }

    static String whyMissing(CodeSpec spec, ModuleMap modules) {
        String file = spec instanceof CodeSpec.Line line
                ? line.file()
                : spec instanceof CodeSpec.Function function ? function.file() : null;
        if (file != null && modules.sourceFiles(file).isEmpty()) {
            return "No source file named " + file + ".";
        }
        if (spec instanceof CodeSpec.Line line) {
            return "No line " + line.line() + " in file \"" + file + "\".";
        }
        if (spec instanceof CodeSpec.FileLine line) {
            return "No line " + line.line() + " in the current file.";
        }
        String name = spec instanceof CodeSpec.Function function ? function.name() : spec.text();
        return "Function \"" + name + "\" not defined" + (file == null ? "." : " in \"" + file + "\".");
    }

    /** The line listed last, else the selected frame's, else that of {@code main}. */
    static SourceLine defaultLine(Session session) {
        Debugger debugger = session.debugger();
        Optional<SourceLine> own = debugger.frame().line();
        return session.state(Listing.class, Listing::new)
                .lastLine()
                .or(() -> own.filter(line -> debugger.symbols().sources().exists(line.file())))
                .or(() -> own.filter(line -> debugger.frame()
                        .module()
                        .filter(m -> !m.isSystemLibrary())
                        .isPresent()))
                .or(() -> new CodeSpec.Main()
                        .resolve(debugger.modules()).stream()
                                .flatMap(place -> Optional.ofNullable(place.line()).stream())
                                .findFirst())
                .or(() -> own)
                .orElseThrow(() -> new CommandError("No line information is loaded. Was the program built with -g?"));
    }

    static int lineNumber(String digits) {
        if (digits.length() > 9) {
            throw new CommandError("Line number " + digits + " is out of range.");
        }
        return Integer.parseInt(digits);
    }

    private static String unquote(String text) {
        return text.matches("\"[^\"]*\"|'[^']*'") ? text.substring(1, text.length() - 1) : text;
    }
}
