package dev.backstep.dwarf.expr;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionTest {
    /** By offset, from 1. */
    private static final List<Type> BASE_TYPES = List.of(
            Types.basic(Type.Kind.SIGNED, "int", 4),
            Types.basic(Type.Kind.UNSIGNED, "unsigned char", 1),
            Types.basic(Type.Kind.FLOAT, "double", 8),
            Types.basic(Type.Kind.UNSIGNED, "unsigned __int128", 16));

    private record Unit(int addressSize) implements ExpressionUnit {
        @Override
        public Type baseType(long unitOffset) {
            return BASE_TYPES.get(Math.floorMod(unitOffset - 1, BASE_TYPES.size()));
        }
    }

    /** Register N holds 0x100 * N, but register 9 is lost. Each word of memory holds its address plus one. */
    private static final FrameState FRAME = new FrameState() {
        @Override
        public long bias() {
            return 0x5000;
        }

        @Override
        public byte[] register(int dwarfNumber) {
            if (dwarfNumber == 9) {
                throw Missing.unavailable();
            }
            return Words.toBytes(0x100L * dwarfNumber, 8, ByteOrder.LITTLE_ENDIAN);
        }

        @Override
        public byte[] memory(long address, int size) {
            return Words.toBytes(address + 1, size, ByteOrder.LITTLE_ENDIAN);
        }

        @Override
        public long threadLocalAddress(long offset) {
            return 0x7000 + offset;
        }

        @Override
        public byte[] entryValue(CallSite.Slot slot) {
            return new byte[] {(byte) (slot.equals(new CallSite.Slot.InRegister(5, true)) ? 43 : 42)};
        }
    };

    @ParameterizedTest
    @CsvSource({
        "minus, 35 33 1c, 2",
        "signed division, 09f9 32 1b, -3",
        "unsigned modulo, 09ff 3a 1d, 5",
        "arithmetic shift, 09f8 31 26, -4",
        "logical shift, 09ff 083f 25, 1",
        "shift by the whole width, 31 0840 24, 0",
        "signed comparison, 09ff 30 2d, 1",
        "rot, 31 32 33 17 1c 1c, 4",
        "pick, 37 38 39 1502, 7",
        "abs, 117b 19, 5",
        "a loop that sums 3 + 2 + 1, 30 33 12 17 22 16 31 1c 12 28f6ff 13, 6",
        "register and dereference, 7208 06, 521",
        "short dereference, 7208 9401, 9",
        "relocated address, 031000000000000000, 20496",
        "thread-local offset, 031000000000000000 e0, 28688",
        "entry value, a30155, 42",
        "entry value behind a pointer, a303750006, 43",
        "sign extension, a40104feffffff a800, -2",
        "narrow arithmetic wraps, a40201ff a4020102 22 a800, 1",
        "floating point, 37 a803 32 a803 1b 34 a803 1e a801, 14"
    })
    void computes(String what, String code, long expected) {
        assertThat(expression(code, 8).value(FRAME)).as(what).isEqualTo(expected);
    }

    @Test
    void theStackHasTheWidthOfAnAddress() {
        assertThat(expression("30 31 1c", 4).value(FRAME)).isEqualTo(0xffffffffL);
        assertThat(expression("30 31 1c 30 2d", 4).value(FRAME)).isEqualTo(1);
    }

    @Test
    void aLostRegisterSpoilsOnlyItsPiece() {
        Location.Pieces found = (Location.Pieces)
                expression("7901 9f 9304  53 9d0c04  9302  7200 9301", 8).locate(FRAME, 9);
        assertThat(found.pieces())
                .containsExactly(
                        new Location.Piece(Location.UNAVAILABLE, 32, 0),
                        new Location.Piece(new Location.InRegister(3), 12, 4),
                        new Location.Piece(Location.OPTIMIZED_OUT, 16, 0),
                        new Location.Piece(new Location.InMemory(0x200), 8, 0));
    }

    @Test
    void aComputedValueTakesTheSizeOfItsType() {
        assertThat(((Location.Known) expression("0a3412 9f", 8).locate(FRAME, 3)).bytes())
                .containsExactly(0x34, 0x12, 0);
        assertThat(((Location.Known) expression("9e020708", 8).locate(FRAME, 2)).bytes())
                .containsExactly(7, 8);
        assertThat(expression("", 8).locate(FRAME, 4)).isEqualTo(Location.OPTIMIZED_OUT);
    }

    @ParameterizedTest
    @CsvSource({
        "31 30 1b, divides by zero",
        "22, out of stack",
        "2f1000, jump out",
        "0c01, cut short",
        "31 a804 12 22, 16 bytes"
    })
    void refuses(String code, String message) {
        assertThatThrownBy(() -> expression(code, 8).locate(FRAME, 4))
                .isInstanceOf(DwarfException.class)
                .hasMessageContaining(message);
    }

    @Test
    void randomCodeGivesALocationOrANamedFault() {
        Random random = new Random(3);
        int located = 0;
        for (int round = 0; round < 30_000; round++) {
            StringBuilder code = new StringBuilder("31 32 09ff 34");
            for (int count = random.nextInt(8); count > 0; count--) {
                code.append(HexFormat.of().toHexDigits((byte)
                        (random.nextBoolean()
                                ? random.nextInt(0x30)
                                : random.nextInt(0x90, 0xb0) + 0x50 * random.nextInt(2))));
            }
            try {
                assertThat(expression(code.toString(), 8).locate(FRAME, 8)).isNotNull();
                located++;
            } catch (DwarfException e) {
                assertThat(e.getMessage()).isNotBlank();
            }
        }
        assertThat(located).isBetween(3000, 27_000);
    }

    private static Expression expression(String hex, int addressSize) {
        ByteBuffer code =
                ByteBuffer.wrap(HexFormat.of().parseHex(hex.replace(" ", ""))).order(ByteOrder.LITTLE_ENDIAN);
        return new Expression(new ByteReader("the test", code), new Unit(addressSize));
    }
}
