package dev.backstep.engine.symbols;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.model.SourceFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SourcesTest {
    private final Sources sources = new Sources();

    @TempDir
    Path folder;

    @Test
    void everyEncodingAndLineEndingGivesTheSameLines() {
        List<byte[]> files = List.of(
                "é\n\nb\n".getBytes(UTF_8),
                "é\r\n\r\nb".getBytes(ISO_8859_1),
                "\ufeffé\r\rb\r".getBytes(UTF_8),
                "\ufeffé\r\n\r\nb\r\n".getBytes(UTF_16LE));
        assertThat(files)
                .allSatisfy(bytes ->
                        assertThat(SourceText.decode("a.c", bytes).lines()).containsExactly("é", "", "b"));
    }

    @Test
    void aFormFeedDoesNotEndALine() {
        assertThat(SourceText.decode("a.c", "a\fb\u0085c\n".getBytes(ISO_8859_1))
                        .lineCount())
                .isEqualTo(1);
    }

    @Test
    void aMovedTreeIsFoundByDirectoryWithoutMixingUpNamesakes() throws IOException {
        write("util.c", "top");
        write("net lib/util.c", "net");
        SourceFile file = SourceFile.of("/gone/build", "../net lib/util.c");
        assertThat(sources.exists(file)).isFalse();
        sources.addDirectory(folder.toString());
        assertThat(firstLine(file)).isEqualTo("net");
        assertThat(firstLine(SourceFile.of("/gone", "util.c"))).isEqualTo("top");
    }

    @Test
    void aFileThatIsStillInPlaceBeatsANamesake() throws IOException {
        write("here/util.c", "here");
        write("other/util.c", "other");
        sources.addDirectory(folder.resolve("other").toString());
        assertThat(firstLine(SourceFile.of(folder.toString(), "here/util.c"))).isEqualTo("here");
    }

    @Test
    void aSubstitutionReplacesWholeComponents() throws IOException {
        write("src/a.c", "moved");
        sources.substitutePath("/build/x/", folder.toString());
        assertThat(firstLine(SourceFile.of("/build/x", "src/a.c"))).isEqualTo("moved");
        assertThat(sources.exists(SourceFile.of("/build/xsrc", "a.c"))).isFalse();
    }

    @Test
    void aPackComesBeforeTheDisk() throws IOException {
        write("a.c", "edited since");
        sources.addFiles(path -> Optional.of(ByteBuffer.wrap("as recorded".getBytes(UTF_8))));
        assertThat(firstLine(SourceFile.of(folder.toString(), "a.c"))).isEqualTo("as recorded");
    }

    @Test
    void onlyRegularFilesAreRead() {
        assertThat(sources.exists(SourceFile.of("", folder.toString()))).isFalse();
        assertThat(sources.exists(SourceFile.of("/dev", "zero"))).isFalse();
    }

    private void write(String name, String text) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        Files.writeString(folder.resolve(name), text);
    }

    private String firstLine(SourceFile file) {
        return sources.read(file).orElseThrow().line(1);
    }
}
