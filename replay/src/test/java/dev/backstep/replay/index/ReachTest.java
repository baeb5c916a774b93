package dev.backstep.replay.index;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReachTest {
    private static final int ROWS = 64;

    @ParameterizedTest
    @ValueSource(ints = {12, 18, 24, 40})
    void itStaysSmallAndNeverForgetsAByte(int spreadBits) {
        Random random = new Random(spreadBits);
        ReachBuilder builder = new ReachBuilder(ROWS);
        List<Long> written = new ArrayList<>();
        for (int i = 0; i < 3000; i++) {
            long address = (1L << 46) + (random.nextLong() >>> (64 - spreadBits));
            int length = 1 + random.nextInt(i % 100 == 0 ? 1 << 23 : i % 10 == 0 ? 9000 : 8);
            builder.addRange(address, length, MaskTable.WRITE);
            written.addAll(List.of(address, address + random.nextInt(length), address + length - 1));
        }
        Reach reach = builder.build();
        assertThat(Math.max(reach.lines().length, reach.pages().length)).isLessThanOrEqualTo(ROWS * MaskTable.ROW);
        for (long address : written) {
            long[] masks = new long[64];
            reach.addTouched(address & -4096, masks);
            assertThat(masks[(int) (address & 4095) / 64] >>> address & 1).isEqualTo(1);
            assertThat(reach.touches(address, address, false, true)).isTrue();
        }
    }

    @Test
    void aLoneVariableStaysExactBesideCrowdedPages() {
        ReachBuilder builder = new ReachBuilder(ROWS);
        builder.addRange(0x1004, 4, MaskTable.WRITE);
        builder.addRange(0x1008, 4, MaskTable.READ);
        for (long address = 0x10_0000; address < 0x11_0000; address += 64) {
            builder.addRange(address, 1, MaskTable.WRITE);
        }
        Reach reach = builder.build();
        assertThat(reach.touches(0x1000, 0x1003, true, true)).isFalse();
        assertThat(reach.touches(0x1008, 0x100b, false, true)).isFalse();
        assertThat(reach.touches(0x1007, 0x1007, false, true)).isTrue();
    }
}
