package dev.backstep.tests.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.TypeSpelling;
import dev.backstep.engine.symbols.CodePlace;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One program must read the same however its debug information is encoded, stored or split up. */
class FormatsTest {
    private static final String SHARED = " $C; cp program twin; dwz -m common -M common program twin";

    @ParameterizedTest
    @ValueSource(
            strings = {
                "gcc -g $C",
                "gcc -gdwarf-2 -gstrict-dwarf -no-pie $C",
                "gcc -gdwarf-3 -O2 $C",
                "gcc -gdwarf-4 -O2 -fdebug-types-section $C",
                "gcc -g -gdwarf64 -O2 -fdebug-types-section $C",
                "gcc -g -O2 -ffunction-sections -Wl,--gc-sections $C",
                "gcc -g -flto $C",
                "clang -gdwarf-4 $C",
                "clang -gdwarf-5 -O2 -ffunction-sections -fuse-ld=lld -Wl,--gc-sections $C",
                "gcc -g -gz=zlib $C",
                "gcc -g -gz=zlib-gnu $C",
                "gcc -g $C; objcopy --compress-debug-sections=zstd program",
                "gcc -gdwarf-4 -gsplit-dwarf -O2 $C",
                "gcc -g -gsplit-dwarf -O2 -fdebug-types-section $C",
                "clang -gdwarf-5 -gsplit-dwarf -O2 $C",
                "gcc -gdwarf-4 -gsplit-dwarf -fdebug-types-section $C; dwp -o program.dwp *.dwo; rm *.dwo",
                "clang -gdwarf-5 -gsplit-dwarf -O2 $C; llvm-dwp -o program.dwp *.dwo; rm *.dwo",
                "gcc -g -O2" + SHARED,
                "gcc -g" + SHARED + " --dwarf-5",
                "gcc -g $C; objcopy --only-keep-debug program d; objcopy -S --add-gnu-debuglink=d program",
                "i686-linux-gnu-gcc -g -O2 $C",
                "s390x-linux-gnu-gcc -g $C",
                "s390x-linux-gnu-gcc -gdwarf-2 -O2 -gz $C",
                "aarch64-linux-gnu-gcc -g -O2 $C",
                "riscv64-linux-gnu-gcc -g -O2 $C"
            })
    void readsTheSameProgram(String recipe) {
        StoredProgram program = new StoredProgram(Builds.shared(recipe));
        checkLayout(program);
        checkStatics(program);
        checkCode(program);
        assertThat(program.warnings).isEmpty();
    }

    private static void checkLayout(StoredProgram program) {
        ByteOrder order = program.file().elf().order();
        ByteBuffer facts =
                ByteBuffer.wrap(program.contents(program.variable("facts", 0))).order(order);
        Type record = program.map.type("record_t", 0).orElseThrow();
        List<Type.Member> members = record.strip().members();
        assertThat(members)
                .extracting(member -> TypeSpelling.declare(member.type(), member.name()))
                .containsExactly(
                        "char tag",
                        "unsigned int low",
                        "int middle",
                        "unsigned long long high",
                        "enum colour colour",
                        "union {...}",
                        "const char * const *names",
                        "int grid[2][3]",
                        "int (*callback)(struct record *, ...)");
        assertThat(List.of(
                        record.size(),
                        members.get(4).offset(),
                        members.get(6).offset(),
                        members.get(7).offset()))
                .containsExactly(
                        (long) facts.getInt(), (long) facts.getInt(), (long) facts.getInt(), (long) facts.getInt());
        byte[] sample = program.contents(program.variable("sample", 0));
        assertThat(members.subList(1, 4))
                .extracting(member -> bits(sample, member, order))
                .containsExactly(5L, 777L, 0x123456789L);
        assertThat(program.map.enumerationOf("GREEN", 0).orElseThrow().enumerators())
                .extracting(Type.Enumerator::value)
                .containsExactly(-1L, 200L, 201L);
    }

    private static long bits(byte[] object, Type.Member member, ByteOrder order) {
        boolean big = order.equals(ByteOrder.BIG_ENDIAN);
        long value = 0;
        for (int i = 0; i < member.bitSize(); i++) {
            int at = (int) member.bitOffset() + i;
            long bit = (object[at / 8] >> (big ? 7 - at % 8 : at % 8)) & 1;
            value |= bit << (big ? member.bitSize() - 1 - i : i);
        }
        return value;
    }

    private static void checkStatics(StoredProgram program) {
        assertThat(program.number(program.contents(program.variable("which", program.address("sum")))))
                .isEqualTo(1);
        assertThat(program.number(program.contents(program.variable("which", program.address("other")))))
                .isEqualTo(2);
        assertThat(program.variable("handle", program.address("sum"))
                        .type()
                        .target()
                        .size())
                .isEqualTo(20);
    }

    private static void checkCode(StoredProgram program) {
        Subprogram sum =
                program.map.functionAt(program.address("sum")).orElseThrow().function();
        assertThat(sum.name()).isEqualTo("sum");
        assertThat(sum.type().spelling()).isEqualTo("int (int)");
        assertThat(sum.declaration()).hasToString("layout.c:8");
        assertThat(sum.parameters().get(0).locate(sum.entry(), program)).isNotEqualTo(Location.OPTIMIZED_OUT);
        assertThat(program.map.resolveFunction("scale"))
                .extracting(CodePlace::function)
                .containsExactly("scale", "scale");
        assertThat(program.map.resolveLine("layout.c", Builds.lineOf("layout.c", "@blank")))
                .isNotEmpty()
                .allSatisfy(place -> {
                    assertThat(place.function()).isEqualTo("sum");
                    assertThat(place.line().line()).isEqualTo(Builds.lineOf("layout.c", "@return"));
                });
        assertThat(program.map.resolveLine("layout.c", Builds.lineOf("layout.c", "@between")))
                .isEmpty();
        assertThat(program.file().frames().rowAt(sum.entry())).isPresent();
    }
}
