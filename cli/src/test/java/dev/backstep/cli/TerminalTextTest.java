package dev.backstep.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TerminalTextTest {
    @Test
    void controlsBecomeEscapes() {
        assertThat(TerminalText.block("a\033[2J\tb\r\n" + (char) 0x9b + (char) 0x202e + "é"))
                .isEqualTo("a\\033[2J\tb\\r\n\\302\\233\\342\\200\\256é");
        assertThat(TerminalText.line("a\nb\tc\\n")).isEqualTo("a\\nb\\tc\\n");
    }

    @Test
    void bytesThatAreNotUtf8StayVisible() {
        assertThat(TerminalText.line("\377caf\303\251 \303".getBytes(ISO_8859_1)))
                .isEqualTo("\\377café \\303");
    }
}
