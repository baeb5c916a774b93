package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Debug information that is elsewhere, stale, partly gone or partly discarded. */
class DebugFilesTest {
    @ParameterizedTest
    @ValueSource(strings = {"sha1", "none"})
    void aStaleDebugFileIsReportedOnlyIfNoOtherFits(String buildId) {
        String link = " -Wl,--build-id=" + buildId + " $C; ";
        Path binary = Builds.fresh(
                "gcc -g -O1" + link + "objcopy --only-keep-debug program d; gcc -g" + link
                        + "mkdir .debug; objcopy --only-keep-debug program .debug/d; objcopy -S --add-gnu-debuglink=.debug/d program");
        StoredProgram found = new StoredProgram(binary);
        assertThat(found.map.resolveFunction("sum").get(0).line()).hasToString("layout.c:9");
        assertThat(found.warnings).isEmpty();

        Scratch.delete(binary.resolveSibling(".debug"));
        StoredProgram lost = new StoredProgram(binary);
        assertThat(lost.map.resolveFunction("sum")).isEmpty();
        assertThat(lost.warnings).singleElement().asString().endsWith("/d belongs to another build");
    }

    @Test
    void aDebugFileIsFoundByBuildIdInWhateverSuppliesFiles() {
        Path binary =
                Builds.fresh("gcc -g -Wl,--build-id=0xabcdef01 $C; objcopy --only-keep-debug program d; strip program");
        FileSource pack = path -> path.equals("/usr/lib/debug/.build-id/ab/cdef01.debug")
                ? FileSource.DISK.read(binary.resolveSibling("d").toString())
                : Optional.empty();
        assertThat(new StoredProgram(binary, pack).map.type("record_t", 0)).isPresent();
    }

    @Test
    void aMissingSplitFileCostsOnlyItsUnitAndNotItsLines() {
        StoredProgram program = new StoredProgram(Builds.fresh("gcc -g -gsplit-dwarf $C; rm *other.dwo"));
        assertThat(program.map.functions("sum", 0)).hasSize(1);
        assertThat(program.map.functionAt(program.address("other"))).isEmpty();
        assertThat(program.map.describe(program.address("other")).line().line()).isEqualTo(10);
        assertThat(program.warnings).singleElement().asString().contains("other.dwo was not found");
    }

    @Test
    void aMissingSupplementIsNamed() {
        StoredProgram program = new StoredProgram(
                Builds.fresh("gcc -g $C; cp program twin; dwz -m common -M common program twin; rm common"));
        assertThat(program.map.type("record_t", 0)).isEmpty();
        assertThat(program.map.resolveFunction("sum")).hasSize(1);
        assertThat(program.warnings)
                .isNotEmpty()
                .allMatch(warning -> warning.endsWith("the shared debug file common was not found"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "gcc -g -O2 -ffunction-sections -Wl,--gc-sections $C",
                "clang -gdwarf-5 -O2 -ffunction-sections -fuse-ld=lld -Wl,--gc-sections $C"
            })
    void discardedCodeHasNoAddress(String recipe) {
        StoredProgram program = new StoredProgram(Builds.shared(recipe));
        assertThat(program.map.resolveFunction("unused")).isEmpty();
        assertThat(program.map.resolveLine("other.c", Builds.lineOf("other.c", "@unused")))
                .isEmpty();
        assertThat(program.map.lineAt(1)).isEmpty();
        assertThat(program.map.lineAt(program.address("_start"))).isEmpty();
    }

    @Test
    void lookUpsDoNotDependOnAcceleratorSections() {
        String indexed = "clang -gdwarf-5 -gpubnames -gdwarf-aranges $C; ";
        for (String after : List.of(
                "true",
                "objcopy -R .debug_names -R .debug_aranges program",
                "objcopy --update-section .debug_names=layout.h --update-section .debug_aranges=layout.h program")) {
            StoredProgram program = new StoredProgram(Builds.fresh(indexed + after));
            assertThat(program.map.resolveFunction("other").get(0).line()).hasToString("other.c:11");
            assertThat(program.warnings).isEmpty();
        }
    }

    @Test
    void filesThatShareABaseNameStayApart() {
        Path binary = Builds.fresh(
                "mkdir 'a b' c; cp layout.c 'a b/util.c'; cp other.c c/util.c; gcc -g -I. -c './a b/../a b/util.c' -o one.o; (cd c; gcc -g -I.. -c util.c -o ../two.o); gcc one.o two.o -o program");
        StoredProgram program = new StoredProgram(binary);
        assertThat(program.map.sourceFiles("util.c"))
                .extracting(SourceFile::path)
                .containsExactly(
                        binary.resolveSibling("a b/util.c").toString(),
                        binary.resolveSibling("c/util.c").toString());
        assertThat(program.map.resolveLine("util.c", 11))
                .extracting(CodePlace::function)
                .containsExactly("sum", "other");
        assertThat(program.map.resolveLine("a b/util.c", 11))
                .extracting(CodePlace::function)
                .containsExactly("sum");
        assertThat(program.map.resolveLine(binary.resolveSibling("c/./util.c").toString(), 11))
                .extracting(CodePlace::function)
                .containsExactly("other");
    }

    @ParameterizedTest
    @ValueSource(strings = {"gcc", "gcc -fcf-protection -Wl,-z,ibtplt", "gcc -fuse-ld=lld", "aarch64-linux-gnu-gcc"})
    void stubsHaveTheNamesThatObjdumpGives(String compiler) {
        Path binary = Builds.fresh("echo 'int main(int c, char **v) { puts(*v); write(1, v, c); exit(0); }' | "
                + compiler + " -w -xc - -o program");
        StoredProgram program = new StoredProgram(binary);
        List<String> stubs = Run.of(
                        compiler.startsWith("aarch64") ? "aarch64-linux-gnu-objdump" : "objdump", "-d", binary)
                .run()
                .lines()
                .stream()
                .filter(line -> line.endsWith("@plt>:") && !line.contains("-0x"))
                .toList();
        assertThat(stubs).hasSizeGreaterThan(2).allSatisfy(stub -> {
            long address = Long.parseLong(stub.substring(0, stub.indexOf(' ')), 16);
            assertThat(stub).endsWith("<" + program.map.label(address).orElseThrow() + ">:");
            assertThat(program.map.isStub(address)).isTrue();
        });
    }
}
