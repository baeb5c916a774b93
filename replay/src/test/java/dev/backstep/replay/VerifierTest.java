package dev.backstep.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Retention;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VerifierTest {
    @TempDir
    Path folder;

    private HandmadeJournal started() {
        HandmadeJournal out = new HandmadeJournal(folder.resolve("journal"), Retention.DEFAULT);
        out.idle(1);
        out.endSegment();
        return out;
    }

    @Test
    void aMismatchNamesItsPlaceAndBothValues() {
        HandmadeJournal out = started();
        out.load(1, 0x5000, new byte[] {7});
        out.idle(1);
        out.corrupt(X86Words.RBX, 8);
        try (Journal journal = out.finish()) {
            assertThat(Verifier.verify(journal).faults())
                    .containsExactly("at position 6 the CPU had rbx = 0x8, but replay gives 0x7; it was last set at"
                            + " position 3 by 0x1001: nop (thread 1, chunk 2 to 6)");
        }
    }

    @Test
    void aLogThatDoesNotFitItsChunkIsDamage() {
        HandmadeJournal out = started();
        long[] words = new long[X86Words.COUNT];
        words[X86Words.RIP] = 0x1000;
        out.writer.chunk(1, 2, words, words, ByteBuffer.allocate(40), () -> {});
        out.writer.flush();
        out.writer.chunk(1, 4, words, words, ByteBuffer.allocate(40), () -> {});
        out.writer.flush();
        out.writer.chunk(1, 2, words, words, ByteBuffer.allocate(40).put(0, (byte) 99), () -> {});
        try (Journal journal = out.finish()) {
            assertThat(Verifier.verify(journal).faults())
                    .satisfiesExactly(
                            fault -> assertThat(fault).contains("12 bytes left over"),
                            fault -> assertThat(fault).contains("log ends early, at position 6"),
                            fault -> assertThat(fault).contains("no block 99"));
        }
    }

    @Test
    void aMissingEndMarkIsAFault() {
        started().writer.close();
        try (Journal journal = Journals.open(folder.resolve("journal"))) {
            assertThat(Verifier.verify(journal).faults())
                    .singleElement()
                    .asString()
                    .contains("incomplete");
        }
    }
}
