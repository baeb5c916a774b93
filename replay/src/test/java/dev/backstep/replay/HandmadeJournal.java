package dev.backstep.replay;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Block;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Writes a journal of chosen accesses. Each is two instructions: one that captures the operands, and one that uses
 * them. Thread N is the only one of process N, and runs in space N.
 */
public final class HandmadeJournal {
    private static final long CODE = 0x1000;
    private static final int OPERANDS = 3;

    public final JournalWriter writer;

    private final Path folder;
    private final Map<String, Integer> blocks = new HashMap<>();
    private final Map<Integer, long[]> registers = new HashMap<>();
    private final ByteBuffer log = ByteBuffer.allocate(1 << 20).order(ByteOrder.LITTLE_ENDIAN);
    private long[] first;
    private int running;
    private long pending;

    public HandmadeJournal(Path folder, Retention retention) {
        this.folder = folder;
        writer = Journals.create(folder, header("x86_64"), retention);
        start(1, 0);
    }

    public static Header header(String architecture) {
        return new Header(
                Mode.FULL, architecture, Set.of(), List.of(), List.of(), new byte[0], Instant.EPOCH, Map.of());
    }

    public long position() {
        return writer.position() + pending;
    }

    public void start(int number, int parent) {
        if (parent != 0) {
            event(new Event.SpaceForked(number, parent));
        }
        event(new Event.ProcessStarted(number, 100 + number, parent, number));
        event(new Event.ThreadStarted(number, 100 + number, number));
        long[] words = new long[X86Words.COUNT];
        words[X86Words.RIP] = CODE;
        registers.put(number, words);
        writer.chunk(number, 0, words, words, ByteBuffer.allocate(0), () -> {});
    }

    public void event(Event event) {
        endChunk();
        writer.event(event);
    }

    public void endSegment() {
        endChunk();
        writer.flush();
    }

    public void load(int thread, long address, byte[] seen) {
        run(thread, "load" + seen.length, b -> b.set(X86Words.RBX, b.load(seen.length, b.read(0))), address, 0, 0);
        log.put(seen);
        registers.get(thread)[X86Words.RBX] = value(seen);
    }

    public void store(int thread, long address, byte[] bytes, int mask) {
        Consumer<RecipeBuilder> body = b -> b.store(bytes.length, b.read(0), b.read(1), b.read(2));
        run(thread, "store" + bytes.length, body, address, value(bytes), mask);
    }

    public void fill(int thread, long address, byte[] pattern, long length) {
        Consumer<RecipeBuilder> body = b -> b.fill(pattern.length, b.read(0), b.read(1), b.read(2));
        run(thread, "fill" + pattern.length, body, address, value(pattern), length);
    }

    public void copy(int thread, long to, long from, byte[] bytes) {
        run(thread, "copy", b -> b.copy(b.read(0), b.read(1), b.read(2)), to, from, bytes.length);
        log.putInt(bytes.length).put(bytes);
    }

    public void idle(int thread) {
        run(thread, "idle", b -> {}, 0, 0, 0);
    }

    /** Makes the CPU's registers disagree with the recipes at the end of the present chunk. */
    public void corrupt(int word, long value) {
        registers.get(running)[word] = value;
    }

    public Journal finish() {
        endChunk();
        writer.finish(Exit.code(0));
        return Journals.open(folder);
    }

    public void endChunk() {
        if (pending > 0) {
            ByteBuffer copy = ByteBuffer.wrap(Arrays.copyOf(log.array(), log.position()));
            writer.chunk(running, pending, first, registers.get(running), copy, () -> {});
        }
        log.clear();
        pending = 0;
    }

    private void run(int thread, String name, Consumer<RecipeBuilder> body, long... operands) {
        if (thread != running || log.remaining() < log.capacity() / 2) {
            endChunk();
        }
        running = thread;
        first = pending == 0 ? registers.get(thread).clone() : first;
        log.putInt(blocks.computeIfAbsent(name, unused -> block(body)));
        for (int word = 0; word < OPERANDS; word++) {
            log.putLong(operands[word]);
            registers.get(thread)[word] = operands[word];
        }
        pending += 2;
    }

    private int block(Consumer<RecipeBuilder> body) {
        RecipeBuilder capture = new RecipeBuilder();
        for (int word = 0; word < OPERANDS; word++) {
            capture.setCaptured(word, Long.BYTES);
        }
        RecipeBuilder access = new RecipeBuilder();
        body.accept(access);
        byte[] nop = {(byte) 0x90};
        return writer.addBlock(new Block(CODE, new int[] {
            writer.addRecipe(RecipeCodec.encode(capture.build(nop, Flow.NEXT))),
            writer.addRecipe(RecipeCodec.encode(access.build(nop, Flow.JUMP)))
        }));
    }

    private static long value(byte[] bytes) {
        return ByteBuffer.wrap(Arrays.copyOf(bytes, Long.BYTES))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getLong();
    }
}
