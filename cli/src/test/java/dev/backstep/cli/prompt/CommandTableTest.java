package dev.backstep.cli.prompt;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandTableTest {
    @ParameterizedTest
    @CsvSource({
        "c, continue, ''",
        "s 3, step, 3",
        "rsi, reverse-stepi, ''",
        "reverse-f, reverse-finish, ''",
        "b*0x10, break, *0x10",
        "tb main, tbreak, main",
        "i   thr, info threads, ''",
        "i b, info breakpoints, ''",
        "l-, list, -",
        "t 2, thread, 2",
        "t a all bt, thread apply, all bt",
        "record goto end, record goto, end"
    })
    void gdbsAbbreviationsFindTheirCommands(String line, String name, String arguments) {
        CommandTable.Match match = Commands.TABLE.find(line);
        assertEquals(List.of(name, arguments), List.of(match.command().name(), match.arguments()));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "reverse-n|Ambiguous command \"reverse-n\": reverse-next, reverse-nexti.",
                "info bogus|Undefined info command: \"bogus\".  Try \"help info\".",
                "!ls|Undefined command: \"!ls\".  Try \"help\"."
            })
    void anUnclearNameIsExplained(String line, String message) {
        assertEquals(
                message,
                assertThrows(CommandError.class, () -> Commands.TABLE.find(line))
                        .getMessage());
    }

    @Test
    void everyNameAndAliasLeadsToItsOwnCommand() {
        for (Command command : Commands.TABLE.commands()) {
            assertTrue(command.summary().endsWith("."), command.name());
            assertEquals(command, Commands.TABLE.find(command.name()).command());
            command.aliases()
                    .forEach(alias ->
                            assertEquals(command, Commands.TABLE.find(alias).command()));
        }
    }
}
