package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Running;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Translations that earlier runs kept make a recording quicker, and never different. */
class KeptTranslationsTest {
    private static final Path PROGRAM =
            Fixture.compile("kernel/constant.c", "-static").binary();
    private static final String OUTPUT = "4847464544434241\n";

    private final Path base = Scratch.folder();
    private final Path folder = base.resolve("backstep/translations");

    @Test
    void aLaterRunStartsWithThemUnlessTheyAreDamaged() throws IOException {
        int cold = blocksOf(PROGRAM, OUTPUT);
        blocksOf(PROGRAM, "1.500000\n" + OUTPUT, "more");
        // It has the blocks that print a fraction, though it runs none of them.
        assertThat(blocksOf(PROGRAM, OUTPUT)).isGreaterThan(cold + 50);
        assertThat(Files.getPosixFilePermissions(folder)).isEqualTo(PosixFilePermissions.fromString("rwx------"));
        for (Path file : files()) {
            byte[] bytes = Files.readAllBytes(file);
            bytes[bytes.length / 2] ^= 1;
            Files.write(file, bytes);
        }
        assertThat(blocksOf(PROGRAM, OUTPUT)).isLessThan(cold + 50);
    }

    @Test
    void otherCodeWithTheSameChecksumRunsAsItself() throws IOException {
        blocksOf(PROGRAM, OUTPUT);
        List<Path> kept = files();
        byte[] bytes = Files.readAllBytes(PROGRAM);
        int constant = new String(bytes, StandardCharsets.ISO_8859_1).indexOf("H\u00beABCDEFGH") + 2;
        assertThat(constant).isGreaterThan(2);
        // Adding CRC32C's own polynomial leaves it as it was.
        long polynomial = 0x105ec76f1L;
        for (int i = 0; i < 5; i++) {
            bytes[constant + i] ^= (byte) (polynomial >>> (8 * i));
        }
        Path twin = Files.write(Scratch.path("twin"), bytes);
        assertThat(twin.toFile().setExecutable(true)).isTrue();
        blocksOf(twin, Long.toHexString(0x4847464544434241L ^ polynomial) + "\n");
        assertThat(files()).isEqualTo(kept);
    }

    @Test
    void aFolderThatOthersCanReachIsNotUsed() throws IOException {
        Files.setPosixFilePermissions(Files.createDirectories(folder), PosixFilePermissions.fromString("rwxrwxrwx"));
        blocksOf(PROGRAM, OUTPUT);
        assertThat(files()).isEmpty();
    }

    @Test
    void recordersShareTheFolderAndKeepItWithinItsLimit() throws IOException {
        Files.setPosixFilePermissions(Files.createDirectories(folder), PosixFilePermissions.fromString("rwx------"));
        for (int age = 1; age <= 3; age++) {
            Path old = folder.resolve("old" + age);
            try (RandomAccessFile file = new RandomAccessFile(old.toFile(), "rw")) {
                file.setLength(200 << 20);
            }
            Files.setLastModifiedTime(old, FileTime.fromMillis(1_000_000L / age));
        }
        try (Running one = command(Scratch.path("journal"), PROGRAM).start();
                Running other = command(Scratch.path("journal"), PROGRAM).start()) {
            assertThat(one.finish().succeeded().out()).isEqualTo(OUTPUT);
            assertThat(other.finish().succeeded().out()).isEqualTo(OUTPUT);
        }
        assertThat(files())
                .contains(folder.resolve("old1"), folder.resolve("old2"))
                .doesNotContain(folder.resolve("old3"));
        blocksOf(PROGRAM, OUTPUT);
    }

    /** Records and checks a run, and returns how many blocks were translated for it. */
    private int blocksOf(Path program, String output, Object... arguments) {
        Path journal = Scratch.path("journal");
        assertThat(command(journal, program, arguments).run().succeeded().out()).isEqualTo(output);
        Rig.check(journal);
        try (Journal opened = Journals.open(journal)) {
            return opened.blockCount();
        }
    }

    private Run command(Path journal, Path program, Object... arguments) {
        return Backstep.command("record", "-o", journal, program, arguments).env("XDG_CACHE_HOME", base);
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.sorted().toList();
        }
    }
}
