package dev.backstep.tests.recipes;

import static dev.backstep.tests.recipes.RandomProgram.ARENA;
import static dev.backstep.tests.recipes.RandomProgram.ARENA_BYTES;
import static dev.backstep.tests.recipes.RandomProgram.SAVES;
import static dev.backstep.tests.recipes.RandomProgram.SAVES_BYTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.icedland.iced.x86.Instruction;
import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Formulas;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.x86.X86Recipes;
import dev.backstep.arch.x86.X86Words;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Evaluates each recipe beside the CPU, with no recorder or replayer in between, so that a fault names its form. */
class RecipesOnCpuTest {
    private static final Architecture X86 = Architectures.named("x86_64", SteppedCpu.CPU.features());

    private final X86Recipes recipes = new X86Recipes(SteppedCpu.CPU);
    private final Map<String, String> faults = new TreeMap<>();
    private SteppedCpu cpu;
    private Instruction instruction;
    private long[] derived;
    private long[] actual;
    private byte[] arena;
    private byte[] saves;
    private int trusted;

    @Test
    @Timeout(240)
    void everyFormDoesWhatTheCpuDoes() {
        check(1, 2000);
    }

    @Test
    @Tag("soak")
    void everyFormDoesWhatTheCpuDoesUnderManySeeds() {
        for (int seed = 100; seed < 100 + Integer.getInteger("seeds", 50); seed++) {
            check(seed, 10_000);
        }
    }

    private void check(long seed, int integerForms) {
        int ran = 0;
        try (SteppedCpu stepped = new SteppedCpu(RandomProgram.write(seed, Forms.ALL, integerForms, 1))) {
            cpu = stepped;
            resynchronise();
            for (SteppedCpu.Outcome outcome = step(); outcome != SteppedCpu.Outcome.EXITED; outcome = step()) {
                ran += outcome == SteppedCpu.Outcome.RAN ? 1 : 0;
            }
        }
        assertEquals("", String.join("\n", faults.values()), "with seed " + seed);
        assertTrue(ran > Forms.ALL.size() + integerForms, ran + " instructions ran");
    }

    private void resynchronise() {
        derived = cpu.registers();
        arena = cpu.read(ARENA, ARENA_BYTES);
        saves = cpu.read(SAVES, SAVES_BYTES);
        trusted = 0;
    }

    private SteppedCpu.Outcome step() {
        instruction = cpu.next();
        Recipe recipe = recipes.of(instruction, cpu.read(instruction.getIP(), instruction.getLength()), trusted);
        assertEquals(recipe, RecipeCodec.decode(RecipeCodec.encode(recipe), X86), instruction::toString);
        List<Step> steps = recipe.steps();
        long[] values = new long[steps.size()];
        int loaded = 0;
        boolean readable = true;
        for (int i = 0; i < steps.size(); i++) {
            loaded = steps.get(i).op() == Op.LOAD ? i + 1 : loaded;
        }
        for (int i = 0; i < loaded; i++) {
            readable &= evaluate(steps.get(i), values, i);
        }
        SteppedCpu.Outcome outcome = cpu.step();
        if (outcome == SteppedCpu.Outcome.EXITED) {
            return outcome;
        }
        if (outcome != SteppedCpu.Outcome.FAULTED && recipe.flow() != Flow.SYSCALL) {
            actual = cpu.registers();
            for (int i = loaded; i < steps.size(); i++) {
                readable &= evaluate(steps.get(i), values, i);
            }
            require(readable, "touches memory that the CPU did not");
            compare(outcome, recipe);
        }
        if (outcome != SteppedCpu.Outcome.RAN) {
            cpu.enterHandler();
        }
        if (outcome != SteppedCpu.Outcome.RAN || recipe.flow() == Flow.SYSCALL) {
            resynchronise();
        }
        return outcome;
    }

    private void compare(SteppedCpu.Outcome outcome, Recipe recipe) {
        derived[X86Words.RIP] = actual[X86Words.RIP];
        trusted = recipe.flow() == Flow.NEXT ? X86Recipes.trustedAfter(instruction, trusted) : 0;
        int word = X86.registers().firstDifference(derived, actual);
        boolean right =
                require(word < 0, word < 0 ? "" : "word %d is %x, not %x".formatted(word, derived[word], actual[word]))
                        && require((trusted & derived[X86Words.UNDEFINED_FLAGS]) == 0, "trusts an undefined flag")
                        && require(Arrays.equals(arena, cpu.read(ARENA, ARENA_BYTES)), "the arena differs")
                        && require(
                                cpu.word(X86Words.RCX) >>> 16 != SAVES >>> 16
                                        || Arrays.equals(saves, cpu.read(SAVES, SAVES_BYTES)),
                                "saved state differs");
        if (!right && outcome == SteppedCpu.Outcome.RAN) {
            resynchronise();
        }
    }

    private boolean require(boolean condition, String fault) {
        if (!condition) {
            faults.putIfAbsent(Forms.nameOf(instruction.getOpCode()), instruction + ": " + fault);
        }
        return condition;
    }

    /** Returns false if the step needs memory that is not there. */
    private boolean evaluate(Step step, long[] values, int index) {
        long a = step.a() < 0 ? 0 : values[step.a()];
        long b = step.b() < 0 ? 0 : values[step.b()];
        long c = step.c() < 0 ? 0 : values[step.c()];
        boolean readable = true;
        switch (step.op()) {
            case PC -> values[index] = instruction.getIP() + step.k();
            case READ -> values[index] = derived[(int) step.k()];
            case CAPTURE -> values[index] = actual[(int) step.k()] & Formulas.ones(step.size());
            case SET -> derived[(int) step.k()] = a;
            case LOAD, CAPTURE_MEMORY -> {
                byte[] bytes = cpu.read(a, step.size());
                for (int i = 0; i < bytes.length; i++) {
                    if (step.b() < 0 || (b >> i & 1) != 0) {
                        values[index] |= (bytes[i] & 0xffL) << (8 * i);
                        readable &= (i > 0 && (a + i) % 4096 != 0 && step.b() < 0) || cpu.isMapped(a + i);
                    }
                }
            }
            case STORE -> {
                for (int i = 0; i < step.size(); i++) {
                    if (step.c() < 0 || (c >> i & 1) != 0) {
                        put(a + i, b >> (8 * i));
                    }
                }
            }
            case FILL -> {
                for (long i = 0; i < c; i++) {
                    put(a + i, b >> (8 * (i % step.size())));
                }
            }
            case COPY, STORE_BULK -> {
                byte[] bytes = cpu.read(a, (int) c);
                for (int i = 0; i < c; i++) {
                    put(a + i, bytes[i]);
                }
            }
            case LOAD_BULK -> readable = c == 0 || (cpu.isMapped(a) && cpu.isMapped(a + c - 1));
            case USES -> {}
            default -> values[index] = Formulas.apply(step.op(), step.size(), step.k(), a, b, c);
        }
        return readable;
    }

    private void put(long address, long value) {
        if (address >= ARENA && address < ARENA + ARENA_BYTES) {
            arena[(int) (address - ARENA)] = (byte) value;
        } else if (address >= SAVES && address < SAVES + SAVES_BYTES) {
            saves[(int) (address - SAVES)] = (byte) value;
        } else {
            require(cpu.isMapped(address), "stores where nothing is mapped");
        }
    }
}
