package dev.backstep.recorder.remote;

import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Mode;
import dev.backstep.recorder.kernel.Space;
import dev.backstep.recorder.kernel.Task;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Capturer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The one thread that is recorded: its registers, and its log. A register that an instruction left other than its
 * recipe says is captured by a variant of that recipe, so that no instruction is unsupported.
 */
final class RemoteThread implements Task, AutoCloseable {
    static final int NUMBER = 1;

    /** Each chunk ends with every register read from the stub, for {@code verify} to check the recipes against. */
    private static final int CHUNK_BYTES = 64 << 10;

    final Capturer capturer;
    /** As they were before the instruction that is under way. */
    long[] registers;

    private final Stub stub;
    private final Space space;
    private final Mode mode;
    private final JournalWriter journal;
    private final RegisterSet set;
    private final int pid;
    private final LogBuffers buffers = new LogBuffers(false);
    private final ChunkLog log;
    private final Catalogue catalogue = new Catalogue();
    private final Map<Recipe, Integer> ids = new HashMap<>();

    RemoteThread(Stub stub, Space space, JournalWriter journal, Mode mode, int pid) {
        this.stub = stub;
        this.space = space;
        this.mode = mode;
        this.journal = journal;
        this.pid = pid;
        this.set = stub.architecture.registers();
        this.capturer = new Capturer(stub.architecture.byteOrder());
        this.registers = new long[set.wordCount()];
        this.log = new ChunkLog(buffers, journal, chunk -> {});
        catalogue.fill(journal);
    }

    long pc() {
        return registers[set.pcWord()];
    }

    long position() {
        return journal.position() + (log.isOpen() ? log.instructions() : 0);
    }

    /**
     * Logs an instruction that has run.
     *
     * @param after the registers as they were, but for the words in {@code read}, which are the stub's
     */
    void ran(Recipe recipe, byte[] loaded, long[] after, BitSet read) {
        if (!log.isOpen()) {
            log.open(NUMBER, registers, CHUNK_BYTES);
        }
        byte[] logged = capturer.finish(recipe, pc(), registers, after, loaded, stub.memory);
        long[] derived = derive(recipe, logged);
        BitSet missed = new BitSet();
        for (int word = 0; word < after.length; word++) {
            if (!read.get(word)) {
                after[word] = derived[word];
            } else if (word != set.pcWord() && ((derived[word] ^ after[word]) & set.comparedBits(derived, word)) != 0) {
                missed.set(word);
            }
        }
        Recipe stored = recipe;
        if (mode == Mode.BTRACE) {
            stored = new Recipe(recipe.code(), recipe.flow(), List.of());
            logged = new byte[0];
        } else if (!missed.isEmpty()) {
            stored = capturing(recipe, missed);
            logged = capturer.finish(
                    stored, pc(), registers, after, Arrays.copyOf(loaded, stored.loggedBytes()), stub.memory);
        }
        log.append(
                catalogue.block(pc(), new int[] {ids.computeIfAbsent(stored, catalogue::add)}),
                logged,
                registers,
                after);
        registers = after;
        if (log.isFull()) {
            endChunk();
        }
    }

    private long[] derive(Recipe recipe, byte[] logged) {
        long[] values = capturer.values(recipe, pc(), registers, logged);
        long[] derived = registers.clone();
        for (Step step : recipe.steps()) {
            if (step.op() == Op.SET) {
                derived[(int) step.k()] = values[step.a()];
            }
        }
        return derived;
    }

    /** A builder puts the steps that set registers last, so dropping some of them renumbers no value. */
    private static Recipe capturing(Recipe recipe, BitSet words) {
        List<Step> steps = new ArrayList<>(recipe.steps());
        steps.removeIf(step -> step.op() == Op.SET && words.get((int) step.k()));
        words.stream().forEach(word -> {
            steps.add(new Step(Op.CAPTURE, Long.BYTES, Step.NONE, Step.NONE, Step.NONE, word));
            steps.add(new Step(Op.SET, 0, steps.size() - 1, Step.NONE, Step.NONE, word));
        });
        return new Recipe(recipe.code(), recipe.flow(), steps);
    }

    /** Ends the chunk with the stub's own registers. */
    void endChunk() {
        if (log.isOpen()) {
            stub.registers.readAll(registers);
            cut();
        }
    }

    /** Ends the chunk with the registers as they are known, without asking the stub. */
    void cut() {
        if (log.isOpen()) {
            log.close(registers);
        }
        log.stateAll();
    }

    /** Takes the registers from the stub, after something other than an instruction changed them. */
    void reload() {
        stub.registers.readAll(registers);
        log.changed(NUMBER, registers);
    }

    @Override
    public int thread() {
        return NUMBER;
    }

    @Override
    public int process() {
        return NUMBER;
    }

    @Override
    public int tid() {
        return pid;
    }

    @Override
    public int pid() {
        return pid;
    }

    @Override
    public Space space() {
        return space;
    }

    @Override
    public int read(long address, byte[] into, int offset, int length) {
        return stub.memory.read(address, into, offset, length);
    }

    @Override
    public void close() {
        buffers.close();
    }
}
