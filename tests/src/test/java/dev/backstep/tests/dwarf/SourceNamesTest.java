package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.demangle.Demangler;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.tests.support.Run;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** C++ and Rust functions and types go by their source names. */
class SourceNamesTest {
    private static final String RUST = "rustc -g -C prefer-dynamic -C symbol-mangling-version=v0 names.rs -o program";

    @ParameterizedTest
    @ValueSource(strings = {"g++ -g $CPP", "clang++ -gdwarf-5 -fdebug-types-section $CPP"})
    void classesKeepTheirShape(String recipe) {
        StoredProgram program = new StoredProgram(Builds.shared(recipe));
        Type shape = program.map.type("geo::Shape", 0).orElseThrow();
        assertThat(shape.bases())
                .extracting(base ->
                        base.type().name() + " " + base.virtual() + " " + base.offset() + " " + base.vtableSlot())
                .containsExactly("geo::Counted false 8 0", "geo::Named true 0 -24");
        assertThat(shape.members().get(1))
                .extracting(Type.Member::name, Type.Member::access)
                .containsExactly("sides", Type.Access.PRIVATE);
        assertThat(shape.passing()).isEqualTo(Type.Passing.BY_REFERENCE);
        Type counted = shape.bases().get(0).type();
        assertThat(counted.passing()).isEqualTo(Type.Passing.BY_VALUE);
        assertThat(counted.staticMembers())
                .extracting(member -> program.number(program.contents(member.variable())))
                .containsExactly(4L, 9L);
        Type box = program.variable("box", 0).type();
        assertThat(box.name()).isEqualTo("geo::Box<unsigned long, 2, char const*>");
        assertThat(program.map.type("geo::Box<unsigned long,2,const char *>", 0))
                .isPresent();
        assertThat(box.templateArguments())
                .extracting(Type::spelling)
                .containsExactly("unsigned long", "int", "const char *");
        assertThat(program.map
                        .enumerationOf("geo::Unit::Metre", 0)
                        .orElseThrow()
                        .enumerators())
                .containsExactly(new Type.Enumerator("Metre", 200));
        assertThat(program.map
                        .classOfVtable(program.address("_ZTVN3geo5ShapeE") + 24)
                        .orElseThrow()
                        .name())
                .isEqualTo("geo::Shape");
        assertThat(program.warnings).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"g++ -g $CPP", "clang++ -gdwarf-5 -fdebug-types-section $CPP", "g++ $CPP"})
    void functionsAreFoundAsTheyAreTyped(String recipe) {
        StoredProgram program = new StoredProgram(Builds.shared(recipe));
        assertThat(program.map.resolveFunction("area")).hasSize(2);
        for (String typed : List.of(
                "Shape::area(int)",
                "geo::Shape::area(const char *)",
                "Shape::operator<",
                "first",
                "Box::first<int>",
                "hidden",
                "::main",
                "Named::Named",
                "vector::push_back")) {
            assertThat(program.map.resolveFunction(typed)).as(typed).hasSize(1);
        }
        assertThat(program.map.resolveFunction("::area")).isEmpty();
        assertThat(program.map.resolveFunction("ape::area")).isEmpty();
        assertThat(program.map.resolveFunction("area(int)").get(0).function()).startsWith("geo::Shape::area");
        assertThat(program.map.complete("geo::Shape::a", 10)).containsExactly("geo::Shape::area");
    }

    @Test
    void rustFunctionsAndEnumsAreRead() {
        StoredProgram program = new StoredProgram(Builds.shared(RUST));
        List<CodePlace> places = program.map.resolveFunction("geo::area");
        assertThat(places).extracting(CodePlace::function).containsExactly("names::geo::area");
        Subprogram area = places.get(0).subprogram();
        Type.VariantPart cases = area.parameters().get(0).type().target().variantPart();
        assertThat(cases.variants())
                .extracting(variant ->
                        variant.discriminant() + " " + variant.members().get(0).name())
                .containsExactly("0 Dot", "1 Square");
        assertThat(program.map.functions("names::main", 0))
                .singleElement()
                .matches(found -> found.function().isMain());
        assertThat(program.warnings).isEmpty();
    }

    @Test
    void demanglingAgreesWithBinutils() {
        List<String> symbols = mangled();
        assertThat(symbols).hasSizeGreaterThan(5000).anyMatch(symbol -> symbol.startsWith("_R"));
        List<String> expected = Run.of("c++filt", "-i")
                .input(String.join("\n", symbols) + "\n")
                .run()
                .succeeded()
                .lines();
        assertThat(symbols)
                .zipSatisfy(
                        expected,
                        (symbol, name) -> assertThat(Demangler.display(symbol)).isEqualTo(name));
        assertThat(Demangler.display("_ZN1r22Gr$uf6$$udf$e$LT$_$GT$3new17hb7399db8ae5a0425E"))
                .isEqualTo("r::Größe<_>::new");
    }

    @Test
    void damagedNamesAreLeftAlone() {
        List<String> symbols = mangled();
        Random random = new Random(1);
        for (int round = 0; round < 30_000; round++) {
            StringBuilder symbol = new StringBuilder(symbols.get(random.nextInt(symbols.size())));
            String donor = symbols.get(random.nextInt(symbols.size()));
            for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
                int from = random.nextInt(donor.length());
                int at = 2 + random.nextInt(symbol.length() - 1);
                symbol.replace(
                        at,
                        at + random.nextInt(3),
                        donor.substring(from, Math.min(donor.length(), from + 1 + random.nextInt(4))));
            }
            assertThat(Demangler.display(symbol.toString())).hasSizeLessThan(1 << 17);
        }
        String deep = "_Z1f" + "P".repeat(50_000) + "i";
        assertThat(Demangler.display(deep)).isEqualTo(deep);
        StringBuilder doubling = new StringBuilder("_Z1f1a");
        for (int i = 0; i < 35; i++) {
            String previous = "S" + (i == 0 ? "" : Integer.toString(i - 1, 36).toUpperCase(Locale.ROOT)) + "_";
            doubling.append("Fv").append(previous).append(previous).append('E');
        }
        assertThat(Demangler.display(doubling.toString())).isEqualTo(doubling.toString());
    }

    private static List<String> mangled() {
        Path library = Path.of(
                Run.of("g++", "-print-file-name=libstdc++.so").run().out().strip());
        return Stream.of(library, Builds.shared("g++ -g $CPP"), Builds.shared(RUST))
                .flatMap(file -> new StoredProgram(file).file().symbols().all().stream())
                .map(Symbol::name)
                .filter(name -> name.matches("_[ZR].*"))
                .toList();
    }
}
