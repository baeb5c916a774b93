package dev.backstep.tests.recipes;

import static dev.backstep.tests.recipes.RandomProgram.ARENA;
import static dev.backstep.tests.recipes.RandomProgram.ARENA_BYTES;

import dev.backstep.arch.x86.X86Words;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The registers and the arena at every position of a single-stepped run, from position 1 (the stack pointer that the
 * kernel gives differs from run to run) to just before the exit. It is a cursor that moves one position at a time.
 */
final class CpuTrace {
    /** The words that one instruction flips bits of. */
    private record Change(String instruction, int[] words, long[] flips, boolean wasCutShort) {}

    private final List<Change> changes = new ArrayList<>();
    /** The register file, then the arena. */
    private long[] state;

    private int position;
    private int faults;

    CpuTrace(Path program) {
        try (SteppedCpu cpu = new SteppedCpu(program)) {
            cpu.step();
            state = stateOf(cpu);
            String instruction = cpu.next().toString();
            for (SteppedCpu.Outcome outcome = cpu.step(); outcome != SteppedCpu.Outcome.EXITED; outcome = cpu.step()) {
                if (outcome != SteppedCpu.Outcome.RAN) {
                    cpu.enterHandler();
                    faults++;
                }
                boolean wasCutShort = outcome == SteppedCpu.Outcome.INTERRUPTED;
                if (outcome == SteppedCpu.Outcome.FAULTED) {
                    // It takes no position: the handler's start replaces what the instruction before left.
                    Change last = changes.remove(changes.size() - 1);
                    flip(last);
                    instruction = last.instruction + ", then a fault in " + instruction;
                }
                long[] next = stateOf(cpu);
                int[] words = IntStream.range(0, next.length)
                        .filter(i -> next[i] != state[i])
                        .toArray();
                changes.add(new Change(
                        instruction,
                        words,
                        Arrays.stream(words).mapToLong(i -> next[i] ^ state[i]).toArray(),
                        wasCutShort));
                state = next;
                instruction = cpu.next().toString();
            }
        }
        position = last();
    }

    private static long[] stateOf(SteppedCpu cpu) {
        long[] words = Arrays.copyOf(cpu.registers(), X86Words.COUNT + ARENA_BYTES / 8);
        wordsOf(cpu.read(ARENA, ARENA_BYTES)).get(words, X86Words.COUNT, ARENA_BYTES / 8);
        return words;
    }

    static LongBuffer wordsOf(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
    }

    int last() {
        return changes.size() + 1;
    }

    int faults() {
        return faults;
    }

    /** The register file and then the arena's words, valid until the next call. */
    long[] at(int wanted) {
        while (position < wanted) {
            flip(changes.get(position++ - 1));
        }
        while (position > wanted) {
            flip(changes.get(--position - 1));
        }
        return state;
    }

    /** Whether the instruction at a position is a repeated one that faults after some iterations. */
    boolean isCutShortAt(int wanted) {
        return wanted < last() && changes.get(wanted - 1).wasCutShort;
    }

    /** The instruction that led to a position. */
    String before(int wanted) {
        return wanted < 2 ? "the start" : changes.get(wanted - 2).instruction;
    }

    private void flip(Change change) {
        for (int i = 0; i < change.words.length; i++) {
            state[change.words[i]] ^= change.flips[i];
        }
    }
}
