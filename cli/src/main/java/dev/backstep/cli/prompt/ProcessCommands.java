package dev.backstep.cli.prompt;

import static dev.backstep.cli.prompt.Command.Group.LOOK;

import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ThreadInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The commands about threads, processes and what they have mapped. */
final class ProcessCommands {
    private static final Pattern APPLY = Pattern.compile("(all|\\d{1,9}(?:\\s+\\d{1,9})*)\\s+(\\D.*)");

    private ProcessCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(LOOK, "info threads", "", """
                        Lists the threads of all processes at this position.
                        A thread has one number throughout a recording, and no other thread ever has it.
                        """, ProcessCommands::threads),
                Command.of(
                                LOOK,
                                "thread",
                                "[N]",
                                "Selects a thread. Steps follow the selected thread.",
                                ProcessCommands::thread)
                        .alias("t"),
                Command.of(
                        LOOK,
                        "thread apply",
                        "all|N... COMMAND",
                        "Runs a command in each of some threads.",
                        ProcessCommands::apply),
                Command.of(
                        LOOK,
                        "info inferiors",
                        "",
                        "Lists the processes at this position.",
                        ProcessCommands::inferiors),
                Command.of(
                        LOOK, "inferior", "[N]", "Selects a process, and its first thread.", ProcessCommands::inferior),
                Command.of(
                        LOOK,
                        "info sharedlibrary",
                        "[TEXT]",
                        "Lists the selected process's libraries at this position.",
                        ProcessCommands::libraries),
                Command.of(
                        LOOK,
                        "info proc mappings",
                        "",
                        "Lists the selected process's mappings at this position.",
                        ProcessCommands::mappings));
    }

    static ProcessInfo process(Debugger debugger, int number) {
        return debugger.target()
                .findProcess(number)
                .orElseThrow(() -> new CommandError("Inferior ID " + number + " not known."));
    }

    /** Such as {@code Thread 4242.4243}: the kernel's ids of the process and the thread. */
    static String targetId(Debugger debugger, int number) {
        ThreadInfo thread = debugger.target()
                .findThread(number)
                .orElseThrow(() -> new CommandError("Unknown thread " + number + "."));
        return targetId(debugger, thread);
    }

    private static String targetId(Debugger debugger, ThreadInfo thread) {
        return "Thread " + process(debugger, thread.process()).pid() + "." + thread.tid();
    }

    private static List<ThreadInfo> sortedThreads(Debugger debugger) {
        return debugger.target().threads().stream()
                .sorted(Comparator.comparingInt(ThreadInfo::number))
                .toList();
    }

    private static void threads(Session session, String arguments) {
        Arguments.none(arguments);
        Debugger debugger = session.debugger();
        FramePrinter printer = new FramePrinter(session);
        if (debugger.isGone()) {
            session.println("No threads.");
            return;
        }
        session.println(String.format("  %-4s %-22s %s", "Id", "Target Id", "Frame"));
        for (ThreadInfo thread : sortedThreads(debugger)) {
            session.checkInterrupt();
            int number = thread.number();
            session.printStyled(String.format(
                    "%s %-4d %-22s %s",
                    number == debugger.thread() ? "*" : " ",
                    number,
                    targetId(debugger, thread),
                    printer.describe(number, debugger.stack(number).top())));
        }
    }

    private static void thread(Session session, String arguments) {
        Debugger debugger = session.debugger();
        if (arguments.isEmpty()) {
            session.println(
                    "[Current thread is " + debugger.thread() + " (" + targetId(debugger, debugger.thread()) + ")]");
        } else {
            select(session, Arguments.smallNumber(session, arguments));
        }
    }

    private static void select(Session session, int thread) {
        session.debugger().selectThread(thread);
        StopPrinter.Shown.of(session).thread = thread;
        session.println("[Switching to thread " + thread + " (" + targetId(session.debugger(), thread) + ")]");
        new FramePrinter(session).printSelected();
    }

    private static void apply(Session session, String arguments) {
        Matcher parts = APPLY.matcher(arguments);
        if (!parts.matches()) {
            throw new CommandError("Give \"all\" or thread numbers, and then a command.");
        }
        Debugger debugger = session.debugger();
        List<Integer> numbers = new ArrayList<>();
        if (parts.group(1).equals("all")) {
            sortedThreads(debugger).forEach(thread -> numbers.add(0, thread.number()));
        } else {
            Arguments.words(parts.group(1)).forEach(word -> numbers.add(Integer.parseInt(word)));
        }
        int selected = debugger.thread();
        int level = debugger.frame().level();
        long position = debugger.target().position();
        try {
            for (int number : numbers) {
                debugger.selectThread(number);
                session.println("\nThread " + number + " (" + targetId(debugger, number) + "):");
                session.run(parts.group(2));
            }
        } finally {
            if (debugger.target().position() == position) {
                debugger.selectThread(selected);
                debugger.selectFrame(level);
            }
        }
    }

    private static void inferiors(Session session, String arguments) {
        Arguments.none(arguments);
        Debugger debugger = session.debugger();
        session.println(String.format("  %-4s %-17s %s", "Num", "Description", "Executable"));
        for (ProcessInfo process : debugger.target().processes()) {
            session.println(String.format(
                    "%s %-4d %-17s %s",
                    process.number() == debugger.process() ? "*" : " ",
                    process.number(),
                    "process " + process.pid(),
                    process.executable()));
        }
    }

    private static void inferior(Session session, String arguments) {
        Debugger debugger = session.debugger();
        ProcessInfo process =
                process(debugger, arguments.isEmpty() ? debugger.process() : Arguments.smallNumber(session, arguments));
        String name = process.number() + " [process " + process.pid() + "] (" + process.executable() + ")]";
        if (arguments.isEmpty()) {
            session.println("[Current inferior is " + name);
            return;
        }
        ThreadInfo first = sortedThreads(debugger).stream()
                .filter(thread -> thread.process() == process.number())
                .findFirst()
                .orElseThrow(() -> new CommandError("Inferior " + process.number() + " has no threads."));
        session.println("[Switching to inferior " + name);
        select(session, first.number());
    }

    private static void libraries(Session session, String text) {
        List<LoadedModule> libraries = session.debugger().modules().modules().stream()
                .filter(module -> !module.isExecutable()
                        && !module.path().startsWith("[")
                        && module.path().contains(text))
                .toList();
        if (libraries.isEmpty()) {
            session.println(
                    text.isEmpty() ? "No shared libraries loaded at this time." : "No shared libraries matched.");
            return;
        }
        String row = "%-19s %-19s %-11s %s";
        FramePrinter printer = new FramePrinter(session);
        session.println(String.format(row, "From", "To", "Syms Read", "Shared Object Library"));
        for (LoadedModule library : libraries) {
            AddressRange code = library.text().orElse(new AddressRange(library.start(), library.end()));
            session.println(String.format(
                    row,
                    printer.address(code.start()),
                    printer.address(code.end()),
                    library.hasDebugInfo() ? "Yes" : "Yes (*)",
                    library.path()));
        }
        if (!libraries.stream().allMatch(LoadedModule::hasDebugInfo)) {
            session.println("(*): Shared library is missing debugging information.");
        }
    }

    private static void mappings(Session session, String arguments) {
        Arguments.none(arguments);
        Debugger debugger = session.debugger();
        session.println(String.format(
                "%18s %18s %10s %10s  %-5s  %s", "Start Addr", "End Addr", "Size", "Offset", "Perms", "objfile"));
        for (Mapping mapping : debugger.target().mappings(debugger.process())) {

            session.println(String.format(
                            "%#18x %#18x %#10x %#10x  %-5s  %s",
                            mapping.start(),
                            mapping.end(),
                            mapping.end() - mapping.start(),
                            mapping.offset(),
                            mapping.permissions(),
                            mapping.name())
                    .stripTrailing());
        }
    }
}
