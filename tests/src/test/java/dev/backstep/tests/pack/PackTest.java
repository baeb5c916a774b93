package dev.backstep.tests.pack;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Gdb;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class PackTest {
    private static final Path PACK = Scratch.path("a crash.pack");
    private static final String CRASH_LINE = "return node->weight * factor;";

    /** The program is stripped, and its debug file, source and journal are gone before the pack is opened. */
    @BeforeAll
    static void pack() {
        Path folder = Scratch.folder();
        Fixture program = Fixture.compileIn(folder, "core/moments.c", "-pthread");
        Run.shell(
                        "objcopy --only-keep-debug moments moments.debug && objcopy --strip-all --add-gnu-debuglink=moments.debug moments")
                .in(folder)
                .run()
                .succeeded();
        Path journal = program.record().journal();
        assertThat(Backstep.call("pack", journal, "-o", PACK).succeeded().err()).doesNotContain("warning");
        Scratch.delete(folder);
        Scratch.delete(journal);
    }

    @Test
    void everyCommandTakesAPack() {
        assertThat(Backstep.replay(PACK, "backtrace", "list").succeeded().out())
                .contains("weigh (node=0x0, factor=8)", CRASH_LINE);
        assertThat(Backstep.call("info", PACK).succeeded().out()).contains("SIGSEGV");
        assertThat(Backstep.call("history", PACK, "--count", 1).succeeded().out())
                .isNotEmpty();
        assertThat(Backstep.call("report", PACK).out()).contains(CRASH_LINE);
        Backstep.call("verify", PACK).succeeded();
        Backstep.call("diff", PACK, PACK).succeeded();
    }

    @Test
    void gdbFindsTheDebugFileAndTheSource() {
        assertThat(Backstep.command("gdb", PACK, "--", Gdb.BATCH, "-ex", "frame")
                        .in(Scratch.folder())
                        .merged()
                        .run()
                        .succeeded()
                        .out())
                .contains("weigh (node=0x0, factor=8)", CRASH_LINE);
    }

    @Test
    void aPackOfAPackLosesNothingAndOpensWithNoCacheFolder() {
        Path again = Scratch.path("again");
        Backstep.call("pack", PACK, "-o", again).succeeded();
        assertThat(Backstep.callWith(
                                Map.of("XDG_CACHE_HOME", "/dev/null/none"),
                                "",
                                "replay",
                                again,
                                "--batch",
                                "-ex",
                                "list")
                        .succeeded()
                        .out())
                .contains(CRASH_LINE);
    }

    @Test
    void anExistingFileIsKept() {
        Path file = Scratch.file("notes", "mine");
        assertThat(Backstep.call("pack", PACK, "-o", file).refused(2)).contains("already exists");
        assertThat(file).hasContent("mine");
    }

    @Test
    void damageIsNamed() throws IOException {
        byte[] bytes = Files.readAllBytes(PACK);
        assertThat(open(Files.write(Scratch.path("cut"), Arrays.copyOf(bytes, bytes.length / 2))))
                .contains("nor a whole pack");
        bytes[bytes.length / 2] ^= 1;
        assertThat(open(Files.write(Scratch.path("flipped"), bytes))).contains("is damaged");
        assertThat(open(zip("2\n", "files/a"))).contains("version 2");
    }

    @Test
    void unpackingStaysInsideItsFolder() throws IOException {
        Path outside = Scratch.path("escaped");
        for (String name : List.of(
                outside.toString(),
                "files/" + "../".repeat(20) + outside.toString().substring(1))) {
            assertThat(open(zip("1\n", name))).contains("outside its own folder");
            assertThat(outside).doesNotExist();
        }
    }

    @Test
    void unpackingStaysWithinTheStatedSizes() throws IOException {
        String[] names = IntStream.range(0, 40).mapToObj(i -> "files/" + i).toArray(String[]::new);
        assertThat(open(withStatedSize(zip("1\n", names), Integer.MAX_VALUE))).contains("more than 64 GiB");
        assertThat(open(withStatedSize(zip("1\n", "files/a"), 2))).contains("longer than it says");
    }

    private static String open(Path pack) {
        return Backstep.call("info", pack).refused(2);
    }

    private static Path zip(String version, String... names) throws IOException {
        Path file = Scratch.path("made.pack");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            zip.putNextEntry(new ZipEntry("backstep-pack"));
            zip.write(version.getBytes(ISO_8859_1));
            for (String name : names) {
                zip.putNextEntry(new ZipEntry(name));
                zip.write(new byte[1000]);
            }
        }
        return file;
    }

    /** Rewrites the size in each header of the central directory. */
    private static Path withStatedSize(Path zip, int size) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(zip)).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 0; at + 28 < bytes.limit(); at++) {
            if (bytes.getInt(at) == 0x02014b50) {
                bytes.putInt(at + 24, size);
            }
        }
        return Files.write(zip, bytes.array());
    }
}
