package dev.backstep.arch.common;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.arch.Architectures;
import dev.backstep.arch.Disassembler;
import dev.backstep.arch.recipe.Flow;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ObjdumpTest {
    @Test
    void withoutBinutilsAnInstructionShowsAsItsBytes() {
        Disassembler bare =
                new Objdump(Architectures.named("aarch64", Set.of()), "aarch64", List.of("/nonexistent/objdump"));
        assertEquals(
                new Disassembler.Line(4, ".byte 0x02,0x00,0x00,0x94", Flow.CALL, OptionalLong.of(0x1008)),
                bare.decode(new byte[] {2, 0, 0, (byte) 0x94}, 0x1000));
        assertEquals("(bad)", bare.decode(new byte[] {2, 0}, 0x1000).text());
    }
}
