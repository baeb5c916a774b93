package dev.backstep.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Layout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Whatever is done to a journal's files, a reader gets what was written, a true part of it, or a plain refusal. */
@Timeout(120)
class DamageTest {
    private enum Outcome {
        WHOLE,
        PART,
        REFUSED
    }

    /** An excerpt's bytes in its file, from its length word on. */
    private record Span(int start, int end) {}

    @TempDir
    static Path temp;

    private static Path folder;
    private static Sample sample;
    private static final List<Path> FILES = new ArrayList<>();
    private static final List<byte[]> ORIGINALS = new ArrayList<>();

    @BeforeAll
    static void write() throws IOException {
        folder = temp.resolve("journal");
        sample = new Sample(Journals.create(folder, Sample.HEADER, new Retention(400, 8L << 30, true)), 2);
        sample.content(3000);
        sample.everyKindOfEvent();
        sample.run(60, 10, 600);
        sample.image(1, 1);
        sample.writer.finish(Exit.code(3));
        try (Stream<Path> files = Files.walk(folder)) {
            FILES.addAll(files.filter(file -> file.toString().endsWith(".cq4"))
                    .sorted()
                    .toList());
        }
        for (Path file : FILES) {
            ORIGINALS.add(Files.readAllBytes(file));
        }
        assertThat(FILES).hasSizeGreaterThan(2);
    }

    @AfterEach
    void restore() throws IOException {
        for (int i = 0; i < FILES.size(); i++) {
            Files.write(FILES.get(i), ORIGINALS.get(i));
        }
    }

    /** Any wrong value fails an assertion, and any exception but the journal's own goes through. */
    private static Outcome outcome() {
        try (Journal journal = Journals.open(folder)) {
            sample.assertHeldBy(journal);
            try {
                journal.checkIntegrity();
            } catch (JournalException e) {
                return Outcome.PART;
            }
            assertThat(journal.end()).isEqualTo(600);
            assertThat(journal.exit()).isEqualTo(Exit.code(3));
            return Outcome.WHOLE;
        } catch (JournalException e) {
            assertThat(e.getMessage()).containsPattern("damaged|incomplete").doesNotContain("\n");
            return Outcome.REFUSED;
        }
    }

    private static List<Span> excerpts(byte[] file) {
        ByteBuffer words = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
        List<Span> spans = new ArrayList<>();
        for (int at = 0; words.getInt(at) > 0; ) {
            int length = words.getInt(at) & ((1 << 30) - 1);
            if (length == words.getInt(at)) {
                spans.add(new Span(at, at + 4 + length));
            }
            at += 4 + ((length + 3) & ~3);
        }
        return spans;
    }

    @Test
    void aFlippedBitInAnyExcerptIsNoticed() throws IOException {
        Random random = new Random(1);
        for (int i = 0; i < FILES.size(); i++) {
            for (Span span : excerpts(ORIGINALS.get(i))) {
                // In the length word, in the head, and anywhere but in the padding.
                for (int within :
                        new int[] {4, Math.min(Head.BYTES, span.end() - span.start()), span.end() - span.start() - 3}) {
                    byte[] bytes = ORIGINALS.get(i).clone();
                    int at = span.start() + random.nextInt(within);
                    bytes[at] ^= (byte) (1 << (at == span.start() ? 2 + random.nextInt(6) : random.nextInt(8)));
                    Files.write(FILES.get(i), bytes);
                    assertThat(outcome()).as("byte %d of %s", at, FILES.get(i)).isNotEqualTo(Outcome.WHOLE);
                }
            }
            restore();
        }
    }

    @Test
    void aMissingOrRepeatedExcerptIsNoticed() throws IOException {
        for (int i = 0; i < FILES.size(); i++) {
            byte[] whole = ORIGINALS.get(i);
            for (Span span : excerpts(whole)) {
                int end = (span.end() + 3) & ~3;
                Files.write(FILES.get(i), splice(whole, span.start(), end));
                assertThat(outcome()).isNotEqualTo(Outcome.WHOLE);
                Files.write(FILES.get(i), splice(whole, end, span.start()));
                assertThat(outcome()).isNotEqualTo(Outcome.WHOLE);
            }
            restore();
        }
    }

    private static byte[] splice(byte[] bytes, int upTo, int from) {
        return ByteBuffer.allocate(upTo + bytes.length - from)
                .put(bytes, 0, upTo)
                .put(bytes, from, bytes.length - from)
                .array();
    }

    @Test
    void randomDamageNeverGivesAWrongValue() throws IOException {
        Random random = new Random(3);
        List<Outcome> outcomes = new ArrayList<>();
        for (int round = 0; round < 200; round++) {
            for (int faults = 1 + random.nextInt(2); faults > 0; faults--) {
                int i = random.nextInt(FILES.size());
                byte[] bytes = ORIGINALS.get(i).clone();
                int at = random.nextInt(bytes.length);
                int end = Math.min(bytes.length, at + 1 + random.nextInt(300));
                switch (random.nextInt(6)) {
                    case 0 -> bytes = Arrays.copyOf(bytes, at);
                    case 1 -> Arrays.fill(bytes, at, end, (byte) 0);
                    case 2 -> Arrays.fill(bytes, at, end, (byte) random.nextInt());
                    case 3 -> bytes = splice(bytes, at, end);
                    case 4 -> bytes = ORIGINALS.get(random.nextInt(FILES.size()));
                    default -> bytes[random.nextInt(200)] ^= (byte) (1 + random.nextInt(255));
                }
                Files.write(FILES.get(i), bytes);
            }
            if (random.nextInt(10) == 0) {
                Files.delete(FILES.get(random.nextInt(FILES.size())));
            }
            outcomes.add(outcome());
            restore();
        }
        assertThat(outcomes).contains(Outcome.values());
    }

    @Test
    void withoutItsEndMarkAJournalOpensUpToItsLastWholeSegment() throws IOException {
        List<Span> catalogue = excerpts(ORIGINALS.get(0));
        Files.write(
                FILES.get(0),
                Arrays.copyOf(
                        ORIGINALS.get(0), catalogue.get(catalogue.size() - 1).start() + 9));
        byte[] last = ORIGINALS.get(FILES.size() - 1);
        List<Long> ends = new ArrayList<>();
        for (Span span : excerpts(last)) {
            Files.write(FILES.get(FILES.size() - 1), Arrays.copyOf(last, span.end() - 4));
            assertThat(outcome()).isEqualTo(Outcome.PART);
            try (Journal journal = Journals.open(folder)) {
                assertThat(journal.exit()).isNull();
                assertThat(journal.finalImagePosition(1)).isEqualTo(-1);
                ends.add(journal.end());
            }
        }
        assertThat(ends).isSorted().contains(400L, 500L, 600L);
    }

    @Test
    void aNewerFormatIsRefusedByName() throws IOException {
        byte[] bytes = ORIGINALS.get(0).clone();
        System.arraycopy(Layout.formatMark(7), 0, bytes, excerpts(bytes).get(0).start() + 4, Layout.MARK_BYTES);
        Files.write(FILES.get(0), bytes);
        assertThatThrownBy(() -> Journals.open(folder)).hasMessageContaining("format 7, which needs a newer backstep");
    }

    @Test
    void theClassNamesInAQueuesHeaderAreNeverUsed() throws IOException {
        for (int i = 0; i < FILES.size(); i++) {
            String text = new String(ORIGINALS.get(i), StandardCharsets.ISO_8859_1);
            assertThat(text).contains("SCQStore");
            Files.writeString(FILES.get(i), text.replace("SCQStore", "No.Class"), StandardCharsets.ISO_8859_1);
        }
        assertThat(outcome()).isEqualTo(Outcome.WHOLE);
    }
}
