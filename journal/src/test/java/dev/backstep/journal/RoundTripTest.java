package dev.backstep.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class RoundTripTest {
    @TempDir
    Path temp;

    private Path folder() {
        return temp.resolve("a journal");
    }

    private Sample start(Retention retention) {
        return new Sample(Journals.create(folder(), Sample.HEADER, retention), 1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readsBackEverythingThatWasWritten(boolean deferred) {
        Sample sample = start(new Retention(0, 8L << 30, deferred));
        sample.content(3_000_001);
        sample.content(0);
        sample.everyKindOfEvent();
        sample.chunk(0, 0);
        sample.run(2500, 10, 30);
        sample.image(2, 300);
        sample.run(6, 1000, 2 << 20);
        sample.chunk(1, 5 << 20);
        sample.everyKindOfEvent();
        sample.image(1, 2);
        sample.writer.finish(Exit.signal(11));

        assertThat(sample.events.stream()
                        .map(event -> (Object) event.event().getClass())
                        .distinct())
                .hasSize(Event.class.getPermittedSubclasses().length
                        - 1
                        + Event.Lasting.class.getPermittedSubclasses().length);
        assertThat(sample.unreleased).hasValue(0);
        try (Journal journal = Journals.open(folder())) {
            sample.assertHeldBy(journal);
            journal.checkIntegrity();
            assertThat(journal.start()).isZero();
            assertThat(journal.end()).isEqualTo(31_001);
            assertThat(journal.exit()).isEqualTo(Exit.signal(11));
            assertThat(journal.blockCount()).isEqualTo(2506);
            assertThat(journal.finalImagePosition(1)).isEqualTo(31_001);
            assertThat(journal.finalImagePosition(2)).isEqualTo(25_000);
            assertThat(journal.summary(journal.segmentAt(12_345)).start()).isLessThanOrEqualTo(12_345);
            assertThat(journal.summary(journal.segmentAt(12_345) + 1).start()).isGreaterThan(12_345);
        }
    }

    @Test
    void storesEqualFilesOnce() {
        try (JournalWriter writer = start(Retention.DEFAULT).writer) {
            assertThat(Stream.of("one", "two", "one")
                            .map(text -> writer.addContent(ByteBuffer.wrap(Sample.bytes(text)))))
                    .containsExactly(0, 1, 0);
        }
    }

    @Test
    void opensWhileItIsWritten() {
        Sample sample = start(Retention.DEFAULT);
        for (int round = 1; round <= 3; round++) {
            sample.run(10, 10, 100);
            sample.writer.flush();
            try (Journal journal = Journals.open(folder())) {
                sample.assertHeldBy(journal);
                assertThat(journal.end()).isEqualTo(round * 100L);
                assertThat(journal.exit()).isNull();
                assertThatThrownBy(journal::checkIntegrity).hasMessageContaining("no end mark");
            }
        }
        sample.writer.close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void keepsBetweenOnceAndTwiceTheLastInstructions(boolean deferred) {
        Sample sample = start(new Retention(1000, 8L << 30, deferred));
        sample.run(300, 10, 100);
        sample.writer.flush();
        sample.run(777, 10, 100);
        sample.image(1, 3);
        sample.writer.finish(Exit.code(1));
        try (Journal journal = Journals.open(folder())) {
            sample.assertHeldBy(journal);
            journal.checkIntegrity();
            assertThat(journal.end() - journal.start()).isBetween(1000L, 2000L);
            assertThat(journal.finalImagePosition(1)).isEqualTo(journal.end());
        }
    }

    @Test
    void savesACompleteCopyAndGoesOn() {
        Sample sample = start(new Retention(1000, 8L << 30, false));
        sample.content(5000);
        sample.run(300, 10, 100);
        Path copy = temp.resolve("copy");
        sample.writer.saveCopy(copy, new Exit(Exit.Kind.DETACHED, 0));
        assertThatThrownBy(() -> sample.writer.saveCopy(copy, Exit.code(0))).hasMessageContaining("already exists");
        sample.run(300, 10, 100);
        sample.writer.finish(Exit.code(0));
        try (Journal saved = Journals.open(copy);
                Journal whole = Journals.open(folder())) {
            saved.checkIntegrity();
            sample.assertHeldBy(saved);
            sample.assertHeldBy(whole);
            assertThat(saved.end()).isEqualTo(3000);
            assertThat(whole.end()).isEqualTo(6000);
        }
    }

    @Test
    void dropsTheOldestHistoryPastTheSizeCap() throws IOException {
        Sample sample = start(new Retention(0, 4 << 20, false));
        sample.run(100, 1000, 400_000);
        sample.writer.finish(Exit.code(0));
        try (Journal journal = Journals.open(folder());
                Stream<Path> files = Files.walk(folder())) {
            sample.assertHeldBy(journal);
            journal.checkIntegrity();
            assertThat(journal.start()).isPositive();
            assertThat(files.filter(Files::isRegularFile)
                            .mapToLong(file -> file.toFile().length())
                            .sum())
                    .isBetween(2L << 20, 4L << 20);
        }
    }

    @Test
    void aDeferredRunWritesNothingUntilItIsKept() {
        Sample sample = start(new Retention(1000, 8L << 30, true));
        sample.content(100_000);
        sample.run(10, 500, 1 << 20);
        assertThat(folder()).isEmptyDirectory();
        sample.writer.discard();
        assertThat(folder()).doesNotExist();
        assertThat(sample.unreleased).hasValue(0);
    }

    @Test
    void isForItsOwnerOnlyAndNeverOverwritten() throws IOException {
        start(Retention.DEFAULT).writer.finish(Exit.code(0));
        try (Stream<Path> files = Files.walk(folder())) {
            for (Path file : files.toList()) {
                assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                        .endsWith("------");
            }
        }
        assertThatThrownBy(() -> start(Retention.DEFAULT))
                .isInstanceOf(JournalException.class)
                .hasMessageContaining("already exists");
        assertThatThrownBy(() -> Journals.open(temp)).hasMessage(temp + " is not a journal");
    }
}
