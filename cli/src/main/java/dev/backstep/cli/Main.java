package dev.backstep.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/** The entry point: picks a subcommand, parses its arguments, and turns any failure into one line and an exit code. */
public final class Main {
    private static final int HELP_WIDTH = 100;

    private Main() {}

    public static void main(String[] arguments) {
        Console console = Console.ofProcess();
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> report(console, failure));
        System.exit(run(console, arguments));
    }

    /** Runs one command line, and returns its exit code. */
    public static int run(Console console, String... arguments) {
        quietenLibraries();
        int failureCode = ExitCodes.USAGE;
        try {
            Supplier<Subcommand> named =
                    arguments.length == 0 ? null : Subcommands.byName().get(arguments[0]);
            if (named == null) {
                return runTopLevel(console, arguments);
            }
            Subcommand subcommand = named.get();
            failureCode = subcommand.failureCode();
            CommandLine parser = parserOf(subcommand).setCommandName("backstep " + arguments[0]);
            if (parser.parseArgs(Arrays.copyOfRange(arguments, 1, arguments.length))
                    .isUsageHelpRequested()) {
                parser.usage(console.out(), Ansi.OFF);
                return ExitCodes.FINE;
            }
            return subcommand.run(console);
        } catch (ParameterException e) {
            console.say(e.getMessage() + " (see '" + e.getCommandLine().getCommandName() + " --help')");
            return failureCode;
        } catch (IOException | InterruptedException | RuntimeException | Error e) {
            report(console, e);
            return e instanceof CommandFailure failure ? failure.exitCode() : failureCode;
        } finally {
            console.out().flush();
        }
    }

    /** The whole command line, from which help, completion and the reference are made. It loads every subcommand. */
    public static CommandLine model() {
        CommandSpec root = CommandSpec.create().name("backstep");
        root.addOption(helpOption());
        root.addOption(OptionSpec.builder("-V", "--version")
                .versionHelp(true)
                .description("Print the version.")
                .build());
        root.usageMessage()
                .description("Record a native Linux program once, then debug that run forwards and backwards.")
                .footer(
                        "%nExamples:",
                        "  backstep record -- ./server --port 8080   record a run",
                        "  backstep replay                           debug the newest journal",
                        "  backstep hunt --runs 500 -- ./flaky_test  rerun until it fails, and keep that run",
                        "  backstep gdb                              open the newest journal in GDB",
                        "%n'backstep COMMAND --help' describes a command.");
        CommandLine model = new CommandLine(root);
        Subcommands.byName().forEach((name, subcommand) -> model.addSubcommand(name, parserOf(subcommand.get())));
        return model.setUsageHelpWidth(HELP_WIDTH);
    }

    public static String version() {
        try (InputStream in = Objects.requireNonNull(Main.class.getResourceAsStream("version"))) {
            return new String(in.readAllBytes(), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static int runTopLevel(Console console, String[] arguments) {
        if (arguments.length == 0) {
            model().usage(console.err(), Ansi.OFF);
            return ExitCodes.USAGE;
        }
        if (List.of("--version", "-V").contains(arguments[0])) {
            console.out().println("backstep " + version());
        } else if (!List.of("--help", "-h", "help").contains(arguments[0])) {
            throw new CommandFailure("'" + arguments[0] + "' is not a command (see 'backstep --help')");
        } else if (arguments.length > 1) {
            return run(console, arguments[1], "--help");
        } else {
            model().usage(console.out(), Ansi.OFF);
        }
        return ExitCodes.FINE;
    }

    private static CommandLine parserOf(Subcommand subcommand) {
        CommandLine parser = new CommandLine(subcommand);
        parser.getCommandSpec()
                .addOption(helpOption())
                .usageMessage()
                .sortOptions(false)
                .sortSynopsis(false);
        return parser.setExpandAtFiles(false)
                .setInterpolateVariables(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setPosixClusteredShortOptionsAllowed(false)
                .setStopAtPositional(subcommand.stopsAtFirstOperand())
                .setUsageHelpWidth(HELP_WIDTH);
    }

    private static OptionSpec helpOption() {
        return OptionSpec.builder("-h", "--help")
                .usageHelp(true)
                .description("Show this help.")
                .build();
    }

    private static void report(Console console, Throwable failure) {
        console.say(Failures.describe(failure));
        if (console.environment().containsKey("BACKSTEP_TRACE")) {
            failure.printStackTrace(console.err());
        }
    }

    /** Must come before any of Chronicle's classes is loaded. */
    private static void quietenLibraries() {
        System.setProperty("chronicle.analytics.disable", "true");
        System.setProperty("chronicle.announcer.disable", "true");
        System.setProperty("chronicle.disk.monitor.disable", "true");
        System.setProperty("jvm.resource.tracing", "false");
        System.setProperty("disable.perf.info", "true");
        // Chronicle would otherwise read a system.properties file from the working folder or its parent.
        System.setProperty("system.properties", "/dev/null");
        // Keeps picocli from looking for Groovy, and from loading classes for types that no option has.
        System.setProperty("picocli.disable.closures", "true");
        System.setProperty("picocli.converters.excludes", "java\\.(sql|time|net)\\..*");
    }
}
