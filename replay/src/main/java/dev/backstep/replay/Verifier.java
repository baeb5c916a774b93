package dev.backstep.replay;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.btrace.flow.Code;
import dev.backstep.btrace.flow.ReadAhead;
import dev.backstep.engine.target.Direction;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Journal;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Segment;
import dev.backstep.replay.eval.BlockCode;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.eval.Program;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Checks a journal's checksums, and replays every chunk against the registers that the CPU had at its end. Of a branch
 * trace only control flow can be replayed.
 */
public final class Verifier {
    /** Checking stops after this many faults. */
    private static final int MAX_FAULTS = 10;

    /** How much was replayed, and each fault as one line, in order of position. */
    public record Verdict(long instructions, long chunks, List<String> faults) {}

    private final Journal journal;
    private final Code code;
    private final Program program;
    private final RegisterSet registers;

    private Verifier(Journal journal) {
        this.journal = journal;
        code = new Code(journal.header(), journal::recipe, journal::block);
        program = new Program(journal, code);
        registers = program.architecture().registers();
    }

    public static Verdict verify(Journal journal) {
        return new Verifier(journal).all();
    }

    private Verdict all() {
        long instructions = 0;
        long chunks = 0;
        Set<String> faults = new LinkedHashSet<>();
        CompletableFuture<List<String>> checksums = CompletableFuture.supplyAsync(this::checksums);
        try (ReadAhead<Verdict> parts = new ReadAhead<>(journal.segmentCount(), Direction.FORWARD, this::segment)) {
            for (int index = 0; index < journal.segmentCount() && faults.size() < MAX_FAULTS; index++) {
                Verdict part = parts.get(index);
                instructions += part.instructions();
                chunks += part.chunks();
                faults.addAll(part.faults());
            }
        }
        faults.addAll(checksums.join());
        return new Verdict(
                instructions, chunks, faults.stream().limit(MAX_FAULTS).toList());
    }

    private List<String> checksums() {
        try {
            journal.checkIntegrity();
            return List.of();
        } catch (JournalException e) {
            return List.of(String.valueOf(e.getMessage()));
        }
    }

    private Verdict segment(int index) {
        try {
            return journal.borrowSegment(index, this::replay);
        } catch (JournalException e) {
            return new Verdict(0, 0, List.of(String.valueOf(e.getMessage())));
        }
    }

    private Verdict replay(Segment segment) {
        long instructions = 0;
        long chunks = 0;
        List<String> faults = new ArrayList<>();
        try {
            Evaluator evaluator = new Evaluator(program);
            for (Chunk chunk : segment.chunks()) {
                String fault = chunk.instructions() == 0 ? null : check(evaluator, chunk);
                if (fault != null && faults.size() < MAX_FAULTS) {
                    faults.add("%s (thread %d, chunk %d to %d)"
                            .formatted(fault, chunk.thread(), chunk.start(), chunk.end()));
                }
                instructions += chunk.instructions();
                chunks++;
            }
        } catch (JournalException e) {
            faults.add(String.valueOf(e.getMessage()));
        }
        return new Verdict(instructions, chunks, faults);
    }

    private @Nullable String check(Evaluator evaluator, Chunk chunk) {
        evaluator.begin(chunk);
        int pcWord = registers.pcWord();
        if (evaluator.pc() != chunk.first()[pcWord]) {
            return mismatch(chunk.start(), pcWord, chunk.first()[pcWord], evaluator.pc());
        }
        Path path = new Path();
        evaluator.runTo(chunk.end(), path);
        BlockCode unfinished = evaluator.unfinishedBlock();
        long next = unfinished != null && path.broken == null ? unfinished.address() : chunk.last()[pcWord];
        if (path.broken != null || !path.leadsTo(next)) {
            return "at position %d control goes from 0x%x, which is no jump, to 0x%x"
                    .formatted(path.position, path.last, path.broken != null ? path.broken.address() : next);
        }
        if (evaluator.logLeft() != 0) {
            return "at position %d the log has %d bytes left over".formatted(chunk.end(), evaluator.logLeft());
        }
        long[] derived = evaluator.registers();
        int word = journal.header().mode() == Mode.FULL
                ? registers.firstDifference(derived, chunk.last())
                : derived[pcWord] == chunk.last()[pcWord] ? -1 : pcWord;
        return word < 0
                ? null
                : mismatch(chunk.end(), word, chunk.last()[word], derived[word]) + lastWriter(evaluator, chunk, word);
    }

    private String mismatch(long position, int word, long expected, long found) {
        String name = registers.owner(word).map(owner -> part(owner, word)).orElse("register word " + word);
        return "at position %d the CPU had %s = 0x%x, but replay gives 0x%x".formatted(position, name, expected, found);
    }

    private static String part(Register register, int word) {
        return register.wordCount() > 1 ? register.name() + "[" + (word - register.word()) + "]" : register.name();
    }

    private String lastWriter(Evaluator evaluator, Chunk chunk, int word) {
        if (word == registers.pcWord()) {
            return "";
        }
        Boolean[] sets = new Boolean[journal.recipeCount()];
        long position = -1;
        long pc = 0;
        int writer = 0;
        for (evaluator.begin(chunk); evaluator.position() < chunk.end(); evaluator.step()) {
            int id = evaluator.nextRecipe();
            if (sets[id] == null) {
                sets[id] = code.recipe(id).steps().stream().anyMatch(step -> step.op() == Op.SET && step.k() == word);
            }
            if (sets[id]) {
                position = evaluator.position();
                pc = evaluator.pc();
                writer = id;
            }
        }
        if (position < 0) {
            return "; no instruction in the chunk sets it";
        }
        Recipe recipe = code.recipe(writer);
        String text =
                program.architecture().disassembler().decode(recipe.code(), pc).text();
        return "; it was last set at position %d by 0x%x: %s".formatted(position, pc, text);
    }

    /** Checks that a block that ends without a transfer is followed by the next instruction, or its last again. */
    private static final class Path implements Evaluator.BlockListener {
        private boolean fallsThrough;
        private long last;
        private long end;
        private long position;
        private @Nullable BlockCode broken;

        boolean leadsTo(long address) {
            return !fallsThrough || address == end || address == last;
        }

        @Override
        public boolean ran(BlockCode block, long after, long sp) {
            if (!leadsTo(block.address())) {
                broken = block;
                return false;
            }
            fallsThrough = block.flow() == Flow.NEXT;
            last = block.last();
            end = block.end();
            position = after;
            return true;
        }
    }
}
