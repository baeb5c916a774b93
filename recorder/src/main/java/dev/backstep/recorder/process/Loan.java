package dev.backstep.recorder.process;

import dev.backstep.linux.ProcessMemory;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Data of ours that stands in for an argument of one system call. It lies over some of the program's read-only memory,
 * which is safe only because no thread runs until the call is over.
 *
 * @param argument which of the call's arguments it replaces
 */
record Loan(int argument, long address, ProcessMemory memory, byte[] original) {
    /**
     * Null if the program has no room.
     *
     * @param data makes the bytes, which are equally long for any address
     */
    static @Nullable Loan of(GuestThread thread, int argument, LongFunction<byte[]> data) {
        byte[] original = new byte[data.apply(0).length];
        ProcessMemory memory = thread.process.space.memory();
        // Code, because the call's other arguments may well lie among the constants.
        for (Region region : thread.space().regions()) {
            if (region.isExecutable()
                    && !region.shared()
                    && !region.everWritable()
                    && region.end() - region.start() >= original.length
                    && memory.read(region.start(), original, 0, original.length) == original.length
                    && memory.write(region.start(), data.apply(region.start()))) {
                return new Loan(argument, region.start(), memory, original);
            }
        }
        return null;
    }

    void giveBack() {
        memory.write(address, original);
    }
}
