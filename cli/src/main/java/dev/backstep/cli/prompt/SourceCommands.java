package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.LOOK;

import dev.backstep.cli.prompt.Command.Completion;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Sources;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The commands that show source files, and say where to find them. */
final class SourceCommands {
    /** A comma that is not among a function's parameters or template arguments. */
    private static final Pattern RANGE = Pattern.compile("([^,(<]*),([^,)>]*)");

    private static final int MAX_LIST_SIZE = 1 << 29;

    private SourceCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(LOOK, "list", "[LOCATION|FIRST,LAST|-]", """
                        Shows source lines.
                        Alone, it shows those around the selected frame's line, and then those that follow; `-` shows those before.
                        """, SourceCommands::list)
                        .alias("l")
                        .completing(Completion.LOCATIONS),
                Command.of(
                                LOOK,
                                "directory",
                                "DIR[:DIR]...",
                                "Adds folders in which to look for source files.",
                                SourceCommands::directory)
                        .completing(Completion.FILES),
                Command.of(
                                LOOK,
                                "set substitute-path",
                                "FROM TO",
                                "Looks under TO for source files that were under FROM.",
                                SourceCommands::substitute)
                        .completing(Completion.FILES),
                Command.of(
                        LOOK,
                        "set listsize",
                        "N",
                        "Sets how many lines `list` shows; 0 means all.",
                        (session, arguments) -> {
                            int lines =
                                    Arguments.smallNumber(session, Arguments.required(arguments, "a number of lines"));
                            listing(session).setSize(lines <= 0 ? MAX_LIST_SIZE : Math.min(lines, MAX_LIST_SIZE));
                        }));
    }

    private static Listing listing(Session session) {
        return session.state(Listing.class, Listing::new);
    }

    private static void list(Session session, String arguments) {
        Listing listing = listing(session);
        session.repeatAs(arguments.equals("-") ? "list -" : "list");
        Matcher range = RANGE.matcher(arguments);
        if (arguments.isEmpty() || arguments.equals("+")) {
            listing.onwards(session);
        } else if (arguments.equals("-")) {
            listing.backwards(session);
        } else if (!range.matches()) {
            listing.around(session, lineOf(session, arguments));
        } else if (range.group(1).isBlank()) {
            SourceLine last = lineOf(session, range.group(2).strip());
            listing.show(session, last.file(), last.line() - listing.size() + 1, last.line());
        } else {
            SourceLine first = lineOf(session, range.group(1).strip());
            String end = range.group(2).strip();
            int last;
            if (end.isEmpty()) {
                last = first.line() + listing.size() - 1;
            } else if (end.matches("\\+?[0-9]+")) {
                last = Locations.lineNumber(end) + (end.startsWith("+") ? first.line() : 0);
            } else {
                last = lineOf(session, end).line();
            }
            listing.show(session, first.file(), first.line(), last);
        }
    }

    /** Unlike a breakpoint, a listing may name a line that has no code, and its offsets count from the line listed last. */
    private static SourceLine lineOf(Session session, String location) {
        if (location.matches("[-+][0-9]+")) {
            SourceLine last = Locations.defaultLine(session);
            return new SourceLine(last.file(), last.line() + Locations.lineNumber(location));
        }
        CodeSpec spec = Locations.parse(session, location);
        ModuleMap modules = session.debugger().modules();
        if (spec instanceof CodeSpec.FileLine line) {
            return new SourceLine(line.file(), line.line());
        }
        if (spec instanceof CodeSpec.Line line) {
            List<SourceFile> files = modules.sourceFiles(line.file());
            if (files.isEmpty()) {
                throw new CommandError(Locations.whyMissing(spec, modules));
            }
            return new SourceLine(files.get(0), line.line());
        }
        CodePlace place = Locations.places(session, location).get(0);
        var function = place.subprogram();
        SourceLine line = place.line();
        if (spec instanceof CodeSpec.Function && function != null) {
            line = function.isInlined() ? function.declaration() : lineAtEntry(modules, place);
        }
        if (line == null) {
            throw new CommandError("No line number information available for " + session.label(place.address()) + ".");
        }
        return line;
    }

    private static @Nullable SourceLine lineAtEntry(ModuleMap modules, CodePlace place) {
        return modules.functionAt(place.address())
                .flatMap(function -> modules.lineAt(function.entry()))
                .map(row -> row.sourceLine())
                .orElse(place.line());
    }

    private static void directory(Session session, String arguments) {
        Sources sources = session.debugger().symbols().sources();
        String whole = Arguments.path(Arguments.required(arguments, "a folder"));
        boolean isOne = Path.of(whole).toFile().isDirectory();
        for (String word : isOne ? List.of(whole) : Arguments.words(arguments)) {
            for (String folder : isOne ? new String[] {word} : word.split(":", -1)) {
                if (!Path.of(folder).toFile().isDirectory()) {
                    session.warn("Warning: " + folder + ": No such file or directory.");
                }
                sources.addDirectory(Path.of(folder).toAbsolutePath().toString());
            }
        }
        session.println("Source directories searched: " + String.join(":", sources.directories()));
    }

    private static void substitute(Session session, String arguments) {
        List<String> words = Arguments.words(arguments);
        if (words.size() != 2 || words.get(0).isEmpty()) {
            throw new CommandError("Two arguments are needed, FROM and TO. Put quotes around one that holds spaces.");
        }
        session.debugger().symbols().sources().substitutePath(words.get(0), words.get(1));
    }
}
