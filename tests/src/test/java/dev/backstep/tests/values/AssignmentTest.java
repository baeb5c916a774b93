package dev.backstep.tests.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import org.junit.jupiter.api.Test;

class AssignmentTest {
    @Test
    void aLiveProgramGoesOnWithWhatWasAssigned() {
        Fixture program = Fixture.compileWith("gcc", "values/data.c", "-gdwarf-5", "-pie", "-fPIE");

        String out = Backstep.debug(
                        program.binary(),
                        "break " + program.at("@inspect"),
                        "continue",
                        "set var bits.middle = -1",
                        "set var bits.wide += 1",
                        "print bits",
                        "set var buffer = \"hi\"",
                        "print buffer",
                        "set var at = mixed.corners[1]",
                        "print at",
                        "print single = 3",
                        "print primes[0]++",
                        "print primes[0]",
                        "set $r15 = 0x1234",
                        "set $r15b = 0x56",
                        "print/x $r15",
                        "up",
                        "set var outer = 104",
                        "print outer",
                        "continue")
                .succeeded()
                .out();

        assertThat(out)
                .contains(
                        "$1 = {low = 5, middle = -1, wide = 78187493531, flag = true, mode = WRITE}",
                        "$2 = \"hi\", '\\000' <repeats 29 times>",
                        "$3 = {x = 3, y = 4}",
                        "$4 = 3\n$5 = 2\n$6 = 3\n$7 = 0x1256",
                        "$8 = 104")
                .containsPattern("exited with code 0?5");
    }
}
