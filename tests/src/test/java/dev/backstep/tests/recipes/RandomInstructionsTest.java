package dev.backstep.tests.recipes;

import static dev.backstep.tests.recipes.RandomProgram.ARENA;
import static dev.backstep.tests.recipes.RandomProgram.ARENA_BYTES;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Target;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.Recorder;
import dev.backstep.replay.Verifier;
import dev.backstep.tests.kernel.Rig;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Recording;
import dev.backstep.tests.support.Scratch;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Replay of a random program equals the single-stepped CPU after every instruction, forwards and backwards. */
class RandomInstructionsTest {
    private static final List<String> EVERY_WAY = List.of("translate full", "step full", "translate btrace");

    @Test
    @Timeout(240)
    void everyFormReplaysAsTheCpuRanIt() {
        check(RandomProgram.write(2, Forms.ALL, 1500, 1), "seed 2", EVERY_WAY);
    }

    @Test
    @Timeout(240)
    void blocksThatRunAgainReplayAsTheCpuRanThem() {
        check(RandomProgram.write(3, List.of(), 40, 30), "a loop of seed 3", EVERY_WAY.subList(0, 1));
    }

    @Test
    @Timeout(240)
    void tracesReplayAsTheCpuRanThem() {
        checkTraces(4);
    }

    /** These are rewritten the most, and the high-byte registers have rules of their own. */
    @Test
    @Timeout(240)
    void lockableFormsLeaveTheCpusOwnRegisters() {
        List<OpCodeInfo> forms = Forms.INTEGER.stream()
                .filter(OpCodeInfo::canUseLockPrefix)
                .flatMap(form ->
                        Collections.nCopies(MemorySize.getSize(form.getMemorySize()) == 1 ? 40 : 4, form).stream())
                .toList();
        check(RandomProgram.writeWithFaults(5, forms), "lockable forms of seed 5", EVERY_WAY.subList(0, 1));
    }

    @Test
    @Tag("soak")
    void everyFormLeavesTheCpusOwnRegisters() {
        List<OpCodeInfo> forms = new ArrayList<>(Forms.ALL);
        Collections.nCopies(6, Forms.INTEGER).forEach(forms::addAll);
        for (int seed : soakSeeds()) {
            check(RandomProgram.writeWithFaults(seed, forms), "faults of seed " + seed, EVERY_WAY.subList(0, 1));
        }
    }

    @Test
    @Tag("soak")
    void manySeedsReplayAsTheCpuRanThem() {
        for (int seed : soakSeeds()) {
            List<String> ways = seed % 4 == 0 ? EVERY_WAY : EVERY_WAY.subList(0, 1);
            check(RandomProgram.write(seed, Forms.ALL, 4000, 1), "seed " + seed, ways);
            // Blocks that run again are linked by the recorder, and may be compiled by the replayer.
            check(RandomProgram.write(seed, List.of(), 40, 200), "a loop of seed " + seed, ways);
            checkTraces(seed);
        }
    }

    private static int[] soakSeeds() {
        int first = Integer.getInteger("seed", 1000);
        return IntStream.range(first, first + Integer.getInteger("seeds", 20)).toArray();
    }

    /** A loop in which every block faults or needs the stepper gets no trace, and which loop a seed gives depends on the CPU. */
    private static void checkTraces(int first) {
        for (long seed = first, tries = 1; !hasRightTraces(seed); seed += 1_000_000, tries++) {
            assertTrue(tries < 8, "no trace was made");
        }
    }

    /** Returns false if the seed's program gets none. */
    private static boolean hasRightTraces(long seed) {
        Path program = RandomProgram.write(seed, List.of(), 40, 100);
        CpuTrace trace = new CpuTrace(program);
        for (Mode mode : Mode.values()) {
            try (Rig rig = new Rig(mode, Recorder.Method.TRANSLATE, Duration.ofMinutes(2))) {
                List<String> command = List.of(program.toString());
                for (int runs = 0; rig.traces() == 0; runs++) {
                    if (runs == 50) {
                        return false;
                    }
                    rig.record(command);
                }
                compare(trace, rig.record(command), "traces of seed " + seed + ", " + mode);
            }
        }
        return true;
    }

    private static void check(Path program, String name, List<String> ways) {
        CpuTrace trace = new CpuTrace(program);
        assertTrue(name.contains("loop") || trace.faults() > 100, "too few faults");
        for (String way : ways) {
            String[] words = way.split(" ", 2);
            compare(trace, Backstep.record("--method", words[0], "--mode", words[1], "--", program), name + ", " + way);
        }
    }

    private static void compare(CpuTrace trace, Recording recording, String run) {
        recording.result().succeeded();
        try (Journal journal = Journals.open(recording.journal());
                Target target = OpenJournal.targetOn(journal, Backstep.FOLDERS)) {
            // For each position of the journal, the CPU's.
            List<Integer> stepped = new ArrayList<>(List.of(0));
            IntConsumer compare = position -> compare(trace, stepped.get(position), target, position, run);
            for (int step = 1; step <= trace.last(); step++) {
                if (!isLeftOut(trace, step, target, stepped.size())) {
                    stepped.add(step);
                    compare.accept(stepped.size() - 1);
                }
            }
            assertEquals(stepped.size(), target.end());
            if (target.kind() == Target.Kind.FULL) {
                Bytes saves = target.read(1, RandomProgram.SAVES, RandomProgram.SAVES_BYTES);
                assertArrayEquals(recording.result().stdout(), saves.data(), "saved state");
            }
            for (int position = stepped.size() - 1; position >= 1; position--) {
                compare.accept(position);
            }
            assertEquals(List.of(), Verifier.verify(journal).faults());
        }
        Scratch.delete(recording.journal());
    }

    /** A branch trace may leave out a repeated instruction that faults part of the way. */
    private static boolean isLeftOut(CpuTrace trace, int step, Target target, int position) {
        if (target.kind() == Target.Kind.FULL || !trace.isCutShortAt(step)) {
            return false;
        }
        target.seek(position);
        return target.registers(1).words()[X86Words.RIP] != trace.at(step)[X86Words.RIP];
    }

    private static void compare(CpuTrace trace, int step, Target target, int position, String run) {
        target.seek(position);
        long[] expected = trace.at(step);
        long[] words = target.registers(1).words();
        String fault = null;
        if (words[X86Words.RIP] != expected[X86Words.RIP]) {
            fault = "rip is %x, not %x".formatted(words[X86Words.RIP], expected[X86Words.RIP]);
        } else if (target.kind() == Target.Kind.FULL) {
            int word = target.architecture().registers().firstDifference(words, expected);
            fault = word >= 0
                    ? "word %d is %x, not %x".formatted(word, words[word], expected[word])
                    : memoryFault(target.read(1, ARENA, ARENA_BYTES), expected);
        }
        if (fault != null) {
            fail("%s: at position %d, after %s, %s".formatted(run, position, trace.before(step), fault));
        }
    }

    private static String memoryFault(Bytes arena, long[] expected) {
        if (!arena.isComplete()) {
            return "bytes " + arena.missing() + " of the arena are unavailable";
        }
        LongBuffer words = CpuTrace.wordsOf(arena.data());
        int at = words.mismatch(LongBuffer.wrap(expected, X86Words.COUNT, ARENA_BYTES / 8));
        return at < 0
                ? null
                : "memory at %x is %x, not %x".formatted(ARENA + 8L * at, words.get(at), expected[X86Words.COUNT + at]);
    }
}
