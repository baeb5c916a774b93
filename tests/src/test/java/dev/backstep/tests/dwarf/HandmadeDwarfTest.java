package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import dev.backstep.engine.symbols.CodePlace;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rare and damaged debug information, from handmade.s. */
class HandmadeDwarfTest {
    private final StoredProgram program = new StoredProgram(Builds.shared("gcc handmade.s -o program"));
    private final long main = program.address("main");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "base_addressx",
                "startx_endx",
                "startx_length",
                "offset_pair",
                "base_address",
                "start_end",
                "start_length",
                "indexed"
            })
    void everyKindOfListEntryIsRead(String variable) {
        assertThat(LongStream.of(0, 3, 4, 7, 8, 11, 12).map(offset -> valueAt(variable, offset)))
                .containsExactly(1L, 1L, -1L, -1L, 2L, 2L, -1L);
    }

    @Test
    void aDefaultLocationHoldsWhereNoOtherDoes() {
        assertThat(LongStream.of(0, 4).map(offset -> valueAt("default_location", offset)))
                .containsExactly(1L, 2L);
    }

    @ParameterizedTest
    @CsvSource({
        "outside_section, is outside .debug_loclists",
        "past_table, list index 2 is past the end",
        "vendor_opcode, opcode 0xee",
        "endless, does not end"
    })
    void aBadLocationCostsOnlyItsVariable(String variable, String message) {
        assertThatThrownBy(() -> valueAt(variable, 0))
                .isInstanceOf(DwarfException.class)
                .hasMessageContaining(message);
        assertThat(valueAt("good", 0)).isEqualTo(1);
    }

    @Test
    void aNegativeListBaseIsRefused() {
        Variable variable = scope(program.address("routine")).variables().get(0);
        assertThatThrownBy(() -> variable.locate(0, program)).hasMessageContaining("is outside .debug_loclists");
    }

    @Test
    void aDamagedUnitIsNamedOnceAndTheOthersWork() {
        assertThat(program.map.variable("lost", 0)).isEmpty();
        assertThat(program.map.resolveFunction("main")).hasSize(1);
        assertThat(program.warnings).singleElement().asString().contains("damaged.c", "unknown attribute form 0x7f");
    }

    @Test
    void aBlockHasItsOwnBoundsAndNotThoseOfItsOrigin() {
        assertThat(scope(main + 56).variables()).extracting(Variable::name).contains("in_copy");
        assertThat(scope(main + 40).variables()).extracting(Variable::name).containsExactly("in_block");
        assertThat(scope(main + 56).contains(main + 40)).isFalse();
    }

    @Test
    void aBlockIsEnteredAtItsFirstRangeNotItsLowest() {
        assertThat(scope(main + 32).entry()).isEqualTo(main + 40);
    }

    @Test
    void theStatementDecidesAmongRowsAtOneAddress() {
        long shared = program.address("shared_row") + 1;
        assertThat(program.map.lineAt(shared).orElseThrow().line()).isEqualTo(21);
        assertThat(program.map.resolveLine("handmade.c", 21))
                .extracting(CodePlace::address)
                .containsExactly(shared);
        assertThat(program.map.resolveLine("handmade.c", 22))
                .extracting(CodePlace::address)
                .containsExactly(shared + 1);
    }

    @Test
    void aDoubledOpeningRowDoesNotEndThePrologue() {
        assertThat(program.map.resolveFunction("doubled_row").get(0).line()).hasToString("handmade.c:31");
    }

    @Test
    void aFunctionWithNoPrologueStopsAtItsEntry() {
        assertThat(program.map.resolveFunction("frameless"))
                .extracting(CodePlace::address)
                .containsExactly(program.address("frameless"));
    }

    @Test
    void unfamiliarAndMissingPartsAreKept() {
        assertThat(scope(main).function().language()).isEqualTo(Language.OTHER);
        assertThat(scope(program.address("routine")).function().type().target().kind())
                .isEqualTo(Type.Kind.UNKNOWN);
        assertThat(program.map.taggedType("nameless", 0).orElseThrow().templateArguments())
                .hasSize(1);
    }

    @Test
    void aCircularTypeIsRefused() {
        Type loop = program.map.type("loop", 0).orElseThrow();
        assertThatThrownBy(loop::size).hasMessageContaining("in terms of itself");
        assertThatThrownBy(loop::strip).hasMessageContaining("in terms of itself");
    }

    private Scope scope(long address) {
        return program.map.at(address).scope().orElseThrow();
    }

    /** -1 where it is optimised out. */
    private long valueAt(String name, long offset) {
        Variable variable = scope(main).variables().stream()
                .filter(each -> each.name().equals(name))
                .findFirst()
                .orElseThrow();
        Location location = variable.locate(main + offset, program);
        return location.equals(Location.OPTIMIZED_OUT) ? -1 : program.number(((Location.Known) location).bytes());
    }
}
