package dev.backstep.cli.look;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.Command.Group;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.RegisterValues;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The commands that list registers. */
final class RegisterCommands {
    private RegisterCommands() {}

    static List<Command> all() {
        return List.of(
                Command.of(
                                Group.LOOK,
                                "info registers",
                                "[NAME|GROUP...]",
                                """
                        Shows registers as the selected frame sees them; by default the general ones.
                        The groups are general, float, vector and all.""",
                                (session, text) -> show(session, text, "general"))
                        .needingProcess("The program has no registers now.")
                        .alias("info r"),
                Command.of(
                                Group.LOOK,
                                "info all-registers",
                                "[NAME|GROUP...]",
                                "Shows every register, floating-point and vector ones included.",
                                (session, text) -> show(session, text, "all"))
                        .needingProcess("The program has no registers now."),
                Command.of(
                        Group.LOOK,
                        "info vector",
                        "",
                        "Shows the vector registers.",
                        (session, text) -> show(session, text, "vector")),
                Command.of(
                        Group.LOOK,
                        "info float",
                        "",
                        "Shows the floating-point registers.",
                        (session, text) -> show(session, text, "float")));
    }

    private static void show(Session session, String names, String usual) {
        Context context = session.debugger().context();
        RegisterSet registers = context.architecture().registers();
        for (String word : (names.isEmpty() ? usual : names).split("\\s+", -1)) {
            String name = word.startsWith("$") ? word.substring(1) : word;
            Optional<Register> one = registers.named(name);
            if (one.isPresent()) {
                session.println(RegisterValues.line(context, name, one.get()));
            } else {
                group(registers, name)
                        .forEach(each -> session.println(RegisterValues.line(context, each.name(), each)));
            }
        }
    }

    private static List<Register> group(RegisterSet registers, String name) {
        for (RegisterSet.Group group : RegisterSet.Group.values()) {
            if (group.name().toLowerCase(Locale.ROOT).equals(name)) {
                return registers.group(group);
            }
        }
        if (!name.equals("all")) {
            throw new CommandError("Invalid register `" + name + "'");
        }
        return registers.all();
    }
}
