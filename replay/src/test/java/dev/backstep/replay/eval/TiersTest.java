package dev.backstep.replay.eval;

import static dev.backstep.arch.recipe.Step.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.recipe.Status;
import dev.backstep.arch.recipe.Step;
import dev.backstep.btrace.flow.Code;
import dev.backstep.journal.Block;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Retention;
import dev.backstep.replay.HandmadeJournal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random recipes give the same results interpreted, fused and compiled as the recipe language's plain reading does. */
class TiersTest {
    private static final int BLOCKS = 250;
    private static final int WORDS = 4;
    private static final long[] MASKS = {0, -1, 0xff, 1, 8, 32, Status.ALL, ~Status.ALL, ~Status.CARRY, Status.CARRY};
    private static final List<Op> FORMULAS = Arrays.stream(Op.values())
            .filter(op -> op.compareTo(Op.ADD) >= 0 && op.compareTo(Op.RESULT_STATUS) <= 0)
            .toList();

    private record Access(long position, boolean write, long address, int mask, long value) {}

    private final Random random = new Random(1);
    private final ByteBuffer log = ByteBuffer.allocate(1 << 20).order(ByteOrder.LITTLE_ENDIAN);
    private final List<Access> expectedAccesses = new ArrayList<>();
    private final List<long[]> expectedRegisters = new ArrayList<>();
    private final List<Long> blockEnds = new ArrayList<>();
    private Architecture architecture;
    private int firstWord;
    private long[] registers;
    private long position;

    static List<String> architectures() {
        return Architectures.NAMES;
    }

    @ParameterizedTest
    @MethodSource("architectures")
    void everyTierAgreesWithThePlainReading(String name, @TempDir Path folder) {
        architecture = Architectures.named(name, Set.of());
        firstWord = architecture.registers().pcWord() < WORDS ? WORDS : 0;
        try (Journal journal = write(folder.resolve("journal"), name)) {
            Chunk chunk = journal.segment(journal.segmentAt(0)).chunks().get(0);
            for (Program.Tiers tiers :
                    List.of(new Program.Tiers(0, 0), new Program.Tiers(1, 0), new Program.Tiers(0, 2))) {
                Program program =
                        new Program(journal, new Code(journal.header(), journal::recipe, journal::block), tiers);
                // The first pass brings each block to its tier.
                check(program, chunk);
                check(program, chunk);
                assertThat(program.block(BLOCKS - 1).compiled != null).isEqualTo(tiers.compileAfter() > 0);
            }
        }
    }

    private void check(Program program, Chunk chunk) {
        List<Access> accesses = new ArrayList<>();
        Evaluator evaluator = new Evaluator(program, batch -> {
            for (int i = 0; i < batch.count(); i++) {
                accesses.add(new Access(
                        batch.position(i), batch.isWrite(i), batch.address(i), batch.mask(i), batch.value(i)));
            }
        });
        evaluator.begin(chunk);
        for (int block = 0; block < BLOCKS; block++) {
            evaluator.runTo(blockEnds.get(block));
            assertThat(Arrays.copyOfRange(evaluator.registers(), firstWord, firstWord + WORDS))
                    .as("block %s", block)
                    .isEqualTo(expectedRegisters.get(block));
        }
        assertThat(accesses).isEqualTo(expectedAccesses);
        accesses.clear();
        evaluator.begin(chunk);
        List<Long> ends = new ArrayList<>();
        evaluator.runTo(chunk.end(), (block, after, sp) -> ends.add(after));
        assertThat(ends).isEqualTo(blockEnds);
        assertThat(accesses).isEqualTo(expectedAccesses);
    }

    private Journal write(Path folder, String name) {
        JournalWriter writer = Journals.create(folder, HandmadeJournal.header(name), Retention.DEFAULT);
        writer.event(new Event.ProcessStarted(1, 100, 0, 1));
        writer.event(new Event.ThreadStarted(1, 100, 1));
        registers = random.longs(architecture.registers().wordCount()).toArray();
        long[] first = registers.clone();
        for (int block = 0; block < BLOCKS; block++) {
            int[] recipes = new int[1 + random.nextInt(6)];
            long address = 0x1000 + 16L * block;
            log.putInt(block);
            for (int i = 0; i < recipes.length; i++) {
                List<Step> steps = steps();
                recipes[i] = writer.addRecipe(RecipeCodec.encode(new Recipe(new byte[2], Flow.NEXT, steps)));
                run(steps, address + 2L * i);
            }
            writer.addBlock(new Block(address, recipes));
            blockEnds.add(position);
            expectedRegisters.add(Arrays.copyOfRange(registers, firstWord, firstWord + WORDS));
        }
        writer.chunk(1, position, first, registers, log.flip(), () -> {});
        writer.finish(Exit.code(0));
        return Journals.open(folder);
    }

    /** Inputs, then formulas that favour the masking and merging that flags get, then effects. */
    private List<Step> steps() {
        List<Step> steps = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            steps.add(new Step(Op.READ, 0, NONE, NONE, NONE, word()));
        }
        steps.add(new Step(random.nextBoolean() ? Op.PC : Op.CONSTANT, 0, NONE, NONE, NONE, random.nextLong()));
        if (random.nextBoolean()) {
            steps.add(new Step(Op.LOAD, size(), any(steps), optional(steps), NONE, 0));
        }
        if (random.nextInt(3) == 0) {
            boolean memory = random.nextBoolean();
            steps.add(
                    memory
                            ? new Step(Op.CAPTURE_MEMORY, size(), any(steps), optional(steps), NONE, 0)
                            : new Step(Op.CAPTURE, size(), NONE, NONE, NONE, word()));
        }
        for (int i = random.nextInt(8); i > 0; i--) {
            int a = any(steps);
            if (random.nextInt(3) == 0) {
                steps.add(new Step(Op.CONSTANT, 0, NONE, NONE, NONE, MASKS[random.nextInt(MASKS.length)]));
                Op op = List.of(Op.AND, Op.AND, Op.OR, Op.XOR, Op.ADD, Op.SHIFT_LEFT, Op.SHIFT_RIGHT)
                        .get(random.nextInt(7));
                steps.add(new Step(op, 0, a, steps.size() - 1, NONE, 0));
            } else {
                Op op = random.nextInt(4) == 0 ? Op.OR : FORMULAS.get(random.nextInt(FORMULAS.size()));
                int size = size();
                int c = op == Op.SELECT ? any(steps) : NONE;
                steps.add(new Step(op, size, a, any(steps), c, random.nextInt(9 - size)));
            }
        }
        List<Step> values = List.copyOf(steps);
        if (random.nextInt(3) == 0) {
            steps.add(new Step(Op.STORE, size(), any(values), any(values), optional(values), 0));
        }
        steps.add(new Step(Op.SET, 0, values.size() - 1, NONE, NONE, word()));
        return steps;
    }

    private void run(List<Step> steps, long pc) {
        long[] values = new long[steps.size()];
        position++;
        for (int i = 0; i < values.length; i++) {
            Step step = steps.get(i);
            long a = step.a() == NONE ? 0 : values[step.a()];
            long b = step.b() == NONE ? 0 : values[step.b()];
            long c = step.c() == NONE ? 0 : values[step.c()];
            int whole = (1 << step.size()) - 1;
            switch (step.op()) {
                case PC -> values[i] = pc + step.k();
                case READ -> values[i] = registers[(int) step.k()];
                case SET -> registers[(int) step.k()] = a;
                case CAPTURE -> values[i] = logged(step.size());
                case LOAD, CAPTURE_MEMORY -> {
                    int mask = step.b() == NONE ? whole : whole & (int) b;
                    long bytes = logged(step.size()) & Formulas.bitsOf(mask);
                    values[i] = inGuestOrder(bytes, step.size());
                    if (step.op() == Op.LOAD) {
                        expectedAccesses.add(new Access(position, false, a, mask, bytes));
                    }
                }
                case STORE -> {
                    int mask = step.c() == NONE ? whole : whole & (int) c;
                    long bytes = inGuestOrder(b, step.size()) & Formulas.bitsOf(mask);
                    expectedAccesses.add(new Access(position, true, a, mask, bytes));
                }
                default -> values[i] = Formulas.apply(step.op(), step.size(), step.k(), a, b, c);
            }
        }
    }

    private long inGuestOrder(long value, int size) {
        return architecture.byteOrder().equals(ByteOrder.BIG_ENDIAN)
                ? Long.reverseBytes(value) >>> (64 - 8 * size)
                : value;
    }

    private long logged(int size) {
        long value = random.nextLong() & Formulas.ones(size);
        for (int i = 0; i < size; i++) {
            log.put((byte) (value >>> (8 * i)));
        }
        return value;
    }

    private int word() {
        return firstWord + random.nextInt(WORDS);
    }

    private int size() {
        return 1 + random.nextInt(8);
    }

    private int any(List<Step> steps) {
        return random.nextBoolean() ? steps.size() - 1 : random.nextInt(steps.size());
    }

    private int optional(List<Step> steps) {
        return random.nextInt(3) == 0 ? any(steps) : NONE;
    }
}
