package dev.backstep.tests.frames;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Result;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Names and thread-local variables, as libraries come and go. */
class ModulesTest {
    private final Fixture host = Fixture.compile("frames/host.c", "-pthread");
    private final Fixture alpha = plugin("alpha", 100);
    private final Recording recording = host.record(
            List.of(),
            List.of(alpha.binary().toString(), plugin("omega", 200).binary().toString()));
    private final String inside = "break " + alpha.at("@inside");

    private static Fixture plugin(String name, int number) {
        return Fixture.compile("frames/plugin.c", "-shared", "-fPIC", "-DNAME=" + name, "-DNUMBER=" + number);
    }

    @Test
    void oneAddressMeansWhicheverLibraryWasThereAtTheTime() {
        List<String> printed = values(recording.replay(
                inside, "continue", "print $pc", "continue", "print $pc", "reverse-continue", "print $pc"));
        assertThat(printed.get(0)).contains("<alpha+");
        assertThat(printed).containsExactly(printed.get(0), printed.get(0).replace("alpha", "omega"), printed.get(0));
    }

    @Test
    void eachThreadHasItsOwnVariablesInTheProgramAndInEveryLibrary() {
        String show = "print own * 10000 + counter * 10 + errno";
        assertThat(values(recording.replay(inside, "continue", show, "continue", show, "continue", show)))
                .containsExactly("121019", "132019", "121019");
    }

    @Test
    void theBlockOfAnUnloadedLibraryIsNotTakenForItsSuccessors() {
        Result result = Backstep.replay(
                        recording.journal(), "break " + host.at("@run"), "continue", "continue", "print counter")
                .exited(1);
        assertThat(result.out() + result.err()).contains("has not yet allocated the thread-local variables");
    }

    @Test
    void aNameMeansTheNearestDefinitionAndACopiedVariableItsCopy() {
        assertThat(recording.replay(inside, "continue", "print use", "up 2", "whatis use", "print optind"))
                .contains("$1 = 100\n", "type = void *(void *)\n", "$2 = 41\n");
    }

    private static List<String> values(String output) {
        return Pattern.compile("(?m)^\\$\\d+ = (.*)")
                .matcher(output)
                .results()
                .map(found -> found.group(1))
                .toList();
    }
}
