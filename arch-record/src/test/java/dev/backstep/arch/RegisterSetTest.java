package dev.backstep.arch;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RegisterSetTest {
    private static List<Long> values(RegisterSet set, long[] words, String... names) {
        return List.of(names).stream().map(name -> set.get(name).value(words)).toList();
    }

    @Test
    void writingAPartShowsInEveryView() {
        RegisterSet set = Architectures.named("x86_64", Set.of("avx")).registers();
        long[] words = new long[set.wordCount()];
        words[set.get("rbx").word()] = 0x1122334455667788L;
        set.get("bh").write(words, new byte[] {(byte) 0xff}, 0);
        assertEquals(
                List.of(0x112233445566ff88L, 0x5566ff88L, 0xff88L, 0xffL, 0x88L),
                values(set, words, "rbx", "ebx", "bx", "bh", "bl"));
    }

    @Test
    void onlyRegistersThatTheCpuHasAreNamed() {
        RegisterSet set = Architectures.named("x86_64", Set.of("avx")).registers();
        assertTrue(set.named("ymm15").isPresent());
        assertFalse(set.named("zmm0").isPresent()
                || set.named("k1").isPresent()
                || set.named("xmm16").isPresent());
        assertFalse(set.get("fioff").isAvailable(new BitSet()));
    }

    @Test
    void aBigEndianFloatIsTheStartOfItsVector() {
        RegisterSet set = Architectures.named("s390x", Set.of()).registers();
        long[] words = new long[set.wordCount()];
        set.get("v2").write(words, HexFormat.of().parseHex("000102030405060708090a0b0c0d0e0f"), 0);
        assertArrayEquals(
                HexFormat.of().parseHex("0001020304050607"),
                set.byDwarfNumber(17).orElseThrow().read(words));
        assertEquals(List.of(0x0001020304050607L, 0x08090a0b0c0d0e0fL), values(set, words, "f2", "v2l"));
    }

    @Test
    void anUnknownArchitectureIsRefusedByName() {
        assertTrue(assertThrows(IllegalArgumentException.class, () -> Architectures.named("vax", Set.of()))
                .getMessage()
                .contains("vax"));
    }
}
