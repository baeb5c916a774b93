package dev.backstep.cli.diff;

import com.google.gson.JsonArray;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import dev.backstep.btrace.compare.Comparison;
import dev.backstep.btrace.compare.Parting;
import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Json;
import dev.backstep.cli.Subcommand;
import dev.backstep.cli.TerminalText;
import dev.backstep.cli.journals.OpenJournal;
import java.io.IOException;
import java.io.PrintStream;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        header = "Show where two runs part.",
        description =
                "Finds the first place where the program's own control flow differs. Exits with 1 if there is one.",
        footer = {"%nExample:", "  backstep diff passing-run failing-run"})
public final class DiffCommand implements Subcommand {
    @Parameters(index = "0", paramLabel = "GOOD", description = "The journal of a run that works.")
    private String goodJournal = "";

    @Parameters(index = "1", paramLabel = "BAD", description = "The journal of a run that does not.")
    private String badJournal = "";

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public int run(Console console) throws IOException {
        try (OpenJournal good = OpenJournal.open(console, goodJournal);
                OpenJournal bad = OpenJournal.open(console, badJournal)) {
            Parting parting = Comparison.firstParting(whole(good, goodJournal), whole(bad, badJournal))
                    .orElse(null);
            Account inGood = parting == null
                    ? null
                    : Account.of(good.debugger(), good.target().recorded(), parting.good());
            Account inBad = parting == null
                    ? null
                    : Account.of(bad.debugger(), bad.target().recorded(), parting.bad());
            if (json) {
                JsonObject both = new JsonObject();
                both.add("good", inGood == null ? JsonNull.INSTANCE : toJson(inGood));
                both.add("bad", inBad == null ? JsonNull.INSTANCE : toJson(inBad));
                console.out().print(Json.text(both));
            } else if (inGood == null || inBad == null) {
                console.out().println("No difference: the program's own code takes the same path in both runs.");
                if (!Objects.equals(good.journal().exit(), bad.journal().exit())) {
                    console.out()
                            .println(
                                    "They end differently all the same, so the cause lies in data or inside a library.");
                }
            } else {
                print(console.out(), inGood, inBad);
            }
            return parting == null ? ExitCodes.FINE : ExitCodes.NO;
        }
    }

    private static Comparison.Run whole(OpenJournal open, String name) {
        if (open.journal().start() > 0) {
            throw new CommandFailure(
                    name + " keeps only the end of its run, and diff needs both runs from their start");
        }
        return new Comparison.Run(
                open.target().recorded(),
                open.debugger().target(),
                open.debugger().symbols());
    }

    private static void print(PrintStream out, Account good, Account bad) {
        Account.Place branch = bad.branch();
        out.println(
                branch == null
                        ? "The runs differ from their first instruction."
                        : "The runs part after " + describe(branch));
        Set<String> names = new LinkedHashSet<>(good.values().keySet());
        names.addAll(bad.values().keySet());
        // A register is worth a line only if it differs.
        names.removeIf(name -> name.startsWith("$")
                && Objects.equals(good.values().get(name), bad.values().get(name)));
        if (!names.isEmpty()) {
            out.println("\nValues there:");
        }
        for (String name : names) {
            String inGood = good.values().getOrDefault(name, "<unavailable>");
            String inBad = bad.values().getOrDefault(name, "<unavailable>");
            out.println(TerminalText.line("  " + name + " = "
                    + (inGood.equals(inBad) ? inGood + " in both" : inGood + " in good, " + inBad + " in bad")));
        }
        print(out, "good", good);
        print(out, "bad", bad);
    }

    private static void print(PrintStream out, String name, Account run) {
        out.println("\nThe " + name + " run, thread " + run.thread() + " at position " + run.position() + ", "
                + (run.ending() == null ? "goes on" : run.ending()) + " in " + describe(run.place()));
        out.print(run.backtrace());
    }

    private static String describe(Account.Place place) {
        return TerminalText.line(place.where())
                + (place.text().isEmpty() ? "" : "\n    " + TerminalText.line(place.text()));
    }

    private static JsonObject toJson(Account run) {
        JsonObject object = toJson(run.position(), run.place());
        object.addProperty("thread", run.thread());
        object.addProperty("ended", run.ending() != null);
        JsonArray frames = new JsonArray();
        run.frames().forEach(frame -> frames.add(toJson(null, frame)));
        object.add("frames", frames);
        object.add("branch", run.branch() == null ? JsonNull.INSTANCE : toJson(run.branchPosition(), run.branch()));
        JsonObject values = new JsonObject();
        run.values().forEach(values::addProperty);
        object.add("values", values);
        return object;
    }

    private static JsonObject toJson(@Nullable Long position, Account.Place place) {
        JsonObject object = new JsonObject();
        if (position != null) {
            object.addProperty("position", position);
        }
        object.addProperty("function", place.function());
        object.addProperty(
                "file", place.line() == null ? null : place.line().file().name());
        object.addProperty("line", place.line() == null ? null : place.line().line());
        return object;
    }
}
