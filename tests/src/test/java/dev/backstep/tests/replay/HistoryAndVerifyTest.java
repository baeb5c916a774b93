package dev.backstep.tests.replay;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Scratch;
import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryAndVerifyTest {
    private static final Fixture LEDGER = Fixture.compile("replay/ledger.c", "-O0", "-pthread");

    private static String positionOf(String command, int row) {
        List<String> rows = LEDGER.record()
                .replay(command)
                .lines()
                .filter(line -> line.matches("\\d+ [a-z].*"))
                .toList();
        return rows.get(row).split(" ", -1)[0];
    }

    private static JsonObject delta(Recording recording, String position) {
        String line = Backstep.call("history", recording.journal(), "--from", position, "--count", 1, "--json")
                .succeeded()
                .out();
        return JsonParser.parseString(line).getAsJsonObject();
    }

    @Test
    void aStoreShowsItsOldAndNewContents() {
        String position = positionOf("writes balance", 0);
        JsonObject delta = delta(LEDGER.record(), position);
        assertThat(delta.get("position").getAsString()).isEqualTo(position);
        assertThat(delta.get("thread").getAsInt()).isEqualTo(1);
        assertThat(delta.get("text").getAsString()).startsWith("mov");
        assertThat(delta.get("memory").toString()).contains("\"old\":\"0x00000064\",\"new\":\"0x0000005a\"");
        assertThat(Backstep.call("history", LEDGER.record().journal(), "--from", position, "--count", 3)
                        .lines())
                .hasSize(3)
                .first()
                .asString()
                .startsWith(position + " thread 1 0x")
                .endsWith(", 4]: 0x00000064 -> 0x0000005a");
    }

    @Test
    void aSystemCallShowsWhatTheKernelDid() {
        JsonObject delta = delta(LEDGER.record(), positionOf("syscalls pipe2", 0));
        assertThat(delta.getAsJsonObject("registers").get("rax").toString())
                .isEqualTo("{\"old\":\"0x125\",\"new\":\"0x0\"}");
        assertThat(delta.get("memory").toString()).contains("\"new\":\"0x0000000400000003\",\"kernel\":true");
    }

    @Test
    void aBranchTraceHasInstructionsButNoDeltas() {
        JsonObject delta = delta(LEDGER.record("--mode", "btrace"), "start");
        assertThat(delta.get("text")).isEqualTo(delta(LEDGER.record(), "0").get("text"));
        assertThat(delta.getAsJsonObject("registers").size()).isZero();
    }

    @Test
    void positionsOutsideTheJournalAreRefused() {
        assertThat(Backstep.call("history", LEDGER.record().journal(), "--from", "end")
                        .succeeded()
                        .out())
                .isEmpty();
        assertThat(Backstep.call("history", LEDGER.record().journal(), "--from", "999999999")
                        .refused(2))
                .contains("outside the recorded history");
    }

    @Test
    void verifyPassesBothModesAndRefusesWhatIsNoJournal() {
        assertThat(Backstep.call("verify", LEDGER.record().journal())
                        .succeeded()
                        .out())
                .startsWith("OK");
        Backstep.call("verify", LEDGER.record("--mode", "btrace").journal()).succeeded();
        assertThat(Backstep.call("verify", Scratch.folder()).refused(2)).contains("journal");
    }
}
