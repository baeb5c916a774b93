package dev.backstep.arch.recipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Architectures;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.x86.X86Words;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RecipeCodecTest {
    private static final Architecture X86 = Architectures.named("x86_64", Set.of("avx512"));
    private static final Step ONE = step(Op.CONSTANT, 0, Step.NONE, 1);

    private static Step step(Op op, int size, int a, long k) {
        return new Step(op, size, a, Step.NONE, Step.NONE, k);
    }

    private static void assertRefused(String fault, List<Step> steps) {
        byte[] bytes = RecipeCodec.encode(new Recipe(new byte[1], Flow.NEXT, steps));
        String message = assertThrows(IllegalArgumentException.class, () -> RecipeCodec.decode(bytes, X86))
                .getMessage();
        assertEquals("a recipe has a bad " + fault, message);
    }

    @Test
    void eachBrokenRuleIsNamed() {
        assertRefused("register", List.of(step(Op.READ, 0, Step.NONE, X86Words.COUNT)));
        assertRefused("register", List.of(ONE, step(Op.SET, 0, 0, X86Words.RIP)));
        assertRefused("order of steps", List.of(ONE, step(Op.SET, 0, 0, 3), step(Op.READ, 0, Step.NONE, 3)));
        assertRefused("order of steps", List.of(step(Op.CAPTURE, 8, Step.NONE, 0), step(Op.LOAD, 8, 0, 0)));
        assertRefused("operand", List.of(ONE, step(Op.USES, 0, 0, 0), step(Op.USES, 0, 1, 0)));
        assertRefused("operand", List.of(ONE, step(Op.ADD, 0, 0, 0)));
        assertRefused("size", List.of(ONE, step(Op.LOAD, 9, 0, 0)));
        assertRefused("byte offset", List.of(ONE, step(Op.EXTRACT, 4, 0, 5)));
        assertRefused("number of steps", Collections.nCopies(RecipeCodec.MAX_STEPS + 1, ONE));
    }

    @Test
    void anyBytesHaveARecipeThatSurvivesAndDamageNeverCrashes() {
        Random random = new Random(1);
        int refused = 0;
        for (String name : Architectures.NAMES) {
            Architecture architecture = Architectures.named(name, Set.of("avx", "avx512"));
            Decoder decoder = architecture.decoder();
            for (int i = 0; i < 20_000; i++) {
                byte[] code = new byte[15];
                random.nextBytes(code);
                Recipe recipe = decoder.decode(code, 0, Decoder.State.NONE).recipe();
                byte[] bytes = RecipeCodec.encode(recipe);
                assertEquals(recipe, RecipeCodec.decode(bytes, architecture));
                bytes[random.nextInt(bytes.length)] ^= (byte) (1 << random.nextInt(8));
                try {
                    RecipeCodec.decode(bytes, architecture);
                } catch (IllegalArgumentException e) {
                    assertTrue(e.getMessage().startsWith("a recipe has a bad "), e::toString);
                    refused++;
                }
            }
        }
        assertTrue(refused > 10_000, refused + " were refused");
    }
}
