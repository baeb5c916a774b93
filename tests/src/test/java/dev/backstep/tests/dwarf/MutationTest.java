package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Section;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Scope;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Variable;
import dev.backstep.engine.symbols.ModuleMap;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever bytes are changed, look-ups answer, parts of a type or variable fail by name, and memory stays small. */
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MutationTest {
    private static final long MAX_ALLOCATED = 200L << 20;
    private static final byte[] EXTREMES = {0, 1, 0x7f, (byte) 0x80, (byte) 0xff};

    private int refusals;

    static Stream<String> recipes() {
        return Stream.of(
                "gcc -g -O2 $C",
                "gcc -gdwarf-3 -O2 $C",
                "clang -gdwarf-5 -O2 -ffunction-sections -fuse-ld=lld -Wl,--gc-sections $C",
                "s390x-linux-gnu-gcc -gdwarf-2 -O2 -gz $C",
                "clang -gdwarf-5 -gsplit-dwarf -O2 $C; llvm-dwp -o program.dwp *.dwo; rm *.dwo",
                "gcc -c handmade.s; gcc handmade.o -o program");
    }

    @ParameterizedTest
    @MethodSource("recipes")
    void survives(String recipe) throws IOException {
        mutate(recipe, 0, 250);
    }

    @ParameterizedTest
    @MethodSource("recipes")
    @Tag("soak")
    void survivesForLong(String recipe) throws IOException {
        mutate(recipe, 1000, 8000);
    }

    @Test
    @Tag("soak")
    void survivesInCpp() throws IOException {
        mutate("g++ -g $CPP", 0, 1000);
    }

    private void mutate(String recipe, int firstSeed, int count) throws IOException {
        // With the scratch folder's name in it, the file would differ from run to run, and so would a seed's damage.
        Path binary = Builds.shared(recipe.replaceFirst(" ", " -fdebug-prefix-map=\"\\$PWD\"=. "));
        Path bundle = binary.resolveSibling("program.dwp");
        byte[] program = Files.readAllBytes(binary);
        byte[] original = Files.exists(bundle) ? Files.readAllBytes(bundle) : program;
        List<AddressRange> regions = regions(original);
        AddressRange text = new StoredProgram(binary).module().text().orElseThrow();
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        for (int seed = firstSeed; seed < firstSeed + count; seed++) {
            ByteBuffer damaged =
                    ByteBuffer.wrap(damage(original.clone(), regions, new Random(seed * 0x9e3779b97f4a7c15L)));
            long before = threads.getCurrentThreadAllocatedBytes();
            try {
                readEverything(
                        binary,
                        Files.exists(bundle) ? ByteBuffer.wrap(program) : damaged,
                        path -> path.endsWith(".dwp") ? Optional.of(damaged) : Optional.empty(),
                        text);
            } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
                throw new AssertionError("seed " + seed, e);
            }
            assertThat(threads.getCurrentThreadAllocatedBytes() - before)
                    .as("bytes allocated for seed %d", seed)
                    .isLessThan(MAX_ALLOCATED);
        }
        assertThat(refusals).as("damage noticed").isGreaterThan(count / 20);
    }

    /** The headers, and the sections that are parsed. */
    private static List<AddressRange> regions(byte[] image) {
        List<Section> sections = ElfFile.of(ByteBuffer.wrap(image)).sections();
        List<AddressRange> regions = new ArrayList<>(List.of(
                new AddressRange(4, 512), new AddressRange(image.length - 64L * sections.size(), image.length)));
        for (Section section : sections) {
            if (section.name().matches("\\.(debug|eh_frame|symtab|rela|note|dynsym).*") && section.size() > 0) {
                int weight = section.name().startsWith(".debug_info") ? 6 : 1;
                regions.addAll(Collections.nCopies(
                        weight, new AddressRange(section.offset(), section.offset() + section.size())));
            }
        }
        return regions;
    }

    private static byte[] damage(byte[] image, List<AddressRange> regions, Random random) {
        for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
            AddressRange region = regions.get(random.nextInt(regions.size()));
            int at = (int) random.nextLong(region.start(), region.end());
            byte value = random.nextBoolean() ? EXTREMES[random.nextInt(EXTREMES.length)] : (byte) random.nextInt();
            Arrays.fill(
                    image,
                    at,
                    Math.min(image.length, at + (random.nextInt(4) == 0 ? 1 + random.nextInt(10) : 1)),
                    value);
        }
        return random.nextInt(50) == 0 ? Arrays.copyOf(image, random.nextInt(image.length)) : image;
    }

    private void readEverything(Path binary, ByteBuffer image, FileSource files, AddressRange text) {
        try {
            ElfFile.of(image);
        } catch (DwarfException notLoadable) {
            refusals++;
            return;
        }
        StoredProgram program = new StoredProgram(binary, image, files);
        ModuleMap map = program.map;
        for (long pc = text.start() - 48; pc < text.end(); pc += 1 + (text.end() - text.start()) / 100) {
            long at = pc;
            map.describe(pc);
            map.label(pc);
            map.at(pc).unwindRow();
            map.at(pc).scope().ifPresent(scope -> read(scope, at, program));
        }
        for (String name : map.complete("", 100)) {
            map.resolveFunction(name);
            map.functions(name, text.start());
            map.enumerationOf(name, 0);
            map.variable(name, text.end() - 1).ifPresent(found -> read(found.variable(), 0, program));
            map.type(name, 0).or(() -> map.taggedType(name, 0)).ifPresent(type -> attempt(() -> read(type, 3)));
        }
        map.sourceFiles("").stream().limit(4).forEach(file -> map.resolveLine(file, 11));
        refusals += program.warnings.size();
    }

    private void read(Scope scope, long pc, StoredProgram program) {
        Subprogram function = scope.function();
        assertThat(function.signature() + function.meanings("x") + function.callLine())
                .isNotEmpty();
        Stream.concat(scope.variables().stream(), function.parameters().stream())
                .forEach(variable -> read(variable, pc, program));
        attempt(() -> function.frameBase(pc, program));
        for (CallSite site : function.callSites()) {
            attempt(() -> assertThat(site.calleeName() + site.calleeAddresses()).isNotEmpty());
            attempt(() -> site.argument(new CallSite.Slot.InRegister(5, false), program));
        }
    }

    private void read(Variable variable, long pc, StoredProgram program) {
        attempt(() -> variable.locate(pc, program));
        attempt(() -> variable.locateAtEntry(pc, program));
        attempt(() -> read(variable.typeAt(pc, program), 1));
    }

    private static void read(Type type, int depth) {
        assertThat(type.size()).isNotNegative();
        Type plain = type.strip();
        assertThat(type.spelling()
                        + plain.enumerators()
                        + plain.passing()
                        + plain.methods().size()
                        + plain.bases().size()
                        + plain.templateArguments().size())
                .isNotEmpty();
        if (depth > 0) {
            plain.members().forEach(member -> read(member.type(), depth - 1));
            read(plain.target(), depth - 1);
        }
    }

    private void attempt(Runnable reading) {
        try {
            reading.run();
        } catch (DwarfException e) {
            assertThat(e.getMessage()).isNotBlank();
        } catch (Missing e) {
            assertThat(e.location()).isNotNull();
        }
    }
}
