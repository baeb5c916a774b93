package dev.backstep.btrace.search;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Block;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import dev.backstep.journal.TimedEvent;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/** Writes a branch trace of three threads in very many tiny segments, and keeps it as a plain list of instructions. */
final class RandomHistory {
    static final int THREADS = 3;
    static final long CODE = 0x1000;
    static final int CODE_BYTES = 40;

    /** An instruction that ran, and where its thread went next. */
    record Ran(int thread, long address, Flow flow, long next) {}

    final List<Ran> instructions = new ArrayList<>();
    final List<TimedEvent> events = new ArrayList<>();

    private final Random random;
    private final JournalWriter writer;
    private final long[] pcs = {0, CODE, CODE, CODE};

    RandomHistory(Path folder, long seed) {
        random = new Random(seed);
        Header header =
                new Header(Mode.BTRACE, "x86_64", Set.of(), List.of(), List.of(), new byte[0], Instant.EPOCH, Map.of());
        writer = Journals.create(folder, header, Retention.DEFAULT);
        for (Flow flow : Flow.values()) {
            writer.addRecipe(RecipeCodec.encode(new Recipe(new byte[1], flow, List.of())));
        }
        writer.event(new Event.ProcessStarted(1, 100, 0, 1));
        for (int thread = 1; thread <= THREADS; thread++) {
            writer.event(new Event.ThreadStarted(thread, 100 + thread, 1));
            chunk(thread, 0);
        }
        for (int i = 0; i < 300; i++) {
            int thread = 1 + random.nextInt(THREADS);
            chunk(thread, random.nextInt(5));
            for (int roll; (roll = random.nextInt(8)) < 4; ) {
                switch (roll) {
                    case 0 -> event(writer.position(), new Event.SyscallEntered(thread, i, new long[0]));
                    case 1 -> event(writer.position(), new Event.Signal(thread, 17, 0, 0, 0, Event.Outcome.IGNORED));
                    default -> writer.flush();
                }
            }
        }
        writer.finish(new Exit(Exit.Kind.TIMEOUT, 0));
    }

    private void event(long position, Event event) {
        writer.event(position, event);
        events.add(new TimedEvent(position, events.size(), event));
    }

    private void chunk(int thread, int blocks) {
        long[] first = registers(thread);
        ByteBuffer log = ByteBuffer.allocate(4 * blocks).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < blocks; i++) {
            int[] recipes = new int[1 + random.nextInt(5)];
            recipes[recipes.length - 1] = random.nextInt(Flow.values().length);
            log.putInt(writer.addBlock(new Block(pcs[thread], recipes)));
            int ran = i == blocks - 1 ? 1 + random.nextInt(recipes.length) : recipes.length;
            for (int j = 0; j < ran; j++) {
                long address = pcs[thread];
                pcs[thread] = j < recipes.length - 1 ? address + 1 : CODE + random.nextInt(CODE_BYTES);
                instructions.add(new Ran(thread, address, Flow.values()[recipes[j]], pcs[thread]));
            }
        }
        long count = instructions.size() - writer.position();
        if (count > 1 && random.nextBoolean()) {
            event(writer.position() + 1, new Event.SyscallEntered(thread, 1000, new long[0]));
        }
        writer.chunk(thread, count, first, registers(thread), log.flip(), () -> {});
    }

    private long[] registers(int thread) {
        long[] words = new long[X86Words.COUNT];
        words[X86Words.RIP] = pcs[thread];
        return words;
    }
}
