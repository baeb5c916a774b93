package dev.backstep.recorder.chaos;

import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.recipe.Step;
import dev.backstep.journal.Block;
import dev.backstep.journal.Chunk;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.process.Stage;
import dev.backstep.recorder.step.Capturer;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.translate.Site;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the instructions that touch memory which one thread writes and another uses, by evaluating a run's chunks as
 * they are written. A chunk with no block that is new to its thread is passed over, so long loops cost little.
 */
final class Survey {
    private static final long MAX_INSTRUCTIONS = 30_000_000;
    private static final int MAX_WORDS = 1 << 20;
    /** A chunk this short is evaluated whatever it holds. */
    private static final int SHORT_CHUNK = 20_000;

    private final Stage stage;

    private final Map<GuestThread, BitSet> seenBlocks = new HashMap<>();
    // For a word of memory, the threads that last wrote and read it.
    private final Long2LongHashMap writes = new Long2LongHashMap(0);
    private final Long2LongHashMap reads = new Long2LongHashMap(0);
    private final LongHashSet shared = new LongHashSet();
    private final List<Accessor> accessors = new ArrayList<>();
    private final Map<Integer, Long2ObjectHashMap<Accessor>> accessorsBySpace = new HashMap<>();
    private final Capturer capturer = new Capturer(ByteOrder.LITTLE_ENDIAN);
    private final long[] values = new long[RecipeCodec.MAX_STEPS];
    private byte[] logged = {};
    private long evaluated;

    /** An instruction that accesses memory. One in generated code has no site. */
    private static final class Accessor {
        final @Nullable Site site;
        final Form form;
        /** The first word that it touched, and the latest, which stays once it is a shared one. */
        final long first;

        long latest;

        Accessor(@Nullable Site site, Form form, long first) {
            this.site = site;
            this.form = form;
            this.first = first;
            this.latest = first;
        }
    }

    Survey(Stage stage) {
        this.stage = stage;
    }

    /** Those in the program's own code first. */
    List<Steering.Target> found() {
        List<Steering.Target> found = new ArrayList<>();
        for (Accessor accessor : accessors) {
            long word = shared.contains(accessor.first) ? accessor.first : accessor.latest;
            if (accessor.site != null && shared.contains(word)) {
                Steering.Kind kind = !isSystemLibrary(accessor.site.file())
                        ? Steering.Kind.OWN_CODE
                        : accessor.form.instruction().getLockPrefix() ? Steering.Kind.ATOMIC : Steering.Kind.LIBRARY;
                found.add(
                        new Steering.Target(accessor.site, kind, accessor.form.writesMemory(), Long.hashCode(word), 0));
            }
        }
        found.sort(Comparator.comparing(Steering.Target::kind));
        return found;
    }

    void examine(GuestThread thread, Chunk chunk) {
        if (!stage.isAlone()
                && evaluated < MAX_INSTRUCTIONS
                && (walk(thread, chunk, null) || chunk.instructions() < SHORT_CHUNK)) {
            evaluated += chunk.instructions();
            walk(thread, chunk, chunk.first().clone());
        }
    }

    /** Returns whether a block was new to the thread. Given registers, it also evaluates each instruction. */
    private boolean walk(GuestThread thread, Chunk chunk, long @Nullable [] registers) {
        BitSet seen = seenBlocks.computeIfAbsent(thread, unused -> new BitSet());
        ByteBuffer log = chunk.log();
        boolean isNew = false;
        int at = 0;
        for (long left = chunk.instructions(); left > 0; ) {
            int id = log.getInt(at);
            at += Integer.BYTES;
            isNew |= !seen.get(id);
            seen.set(id);
            Block block = stage.tools().catalogue.block(id);
            long pc = block.address();
            for (int i = 0; i < block.recipes().length && left > 0; i++, left--) {
                Form form = stage.tools().forms.get(block.recipes()[i]);
                if (registers != null) {
                    evaluate(thread, form, pc, registers, log, at);
                }
                pc += form.length();
                at += form.recipe().loggedBytes();
                for (int bulk = 0; bulk < form.recipe().bulkSteps(); bulk++) {
                    at += Integer.BYTES + log.getInt(at);
                }
            }
        }
        return isNew;
    }

    private void evaluate(GuestThread thread, Form form, long pc, long[] registers, ByteBuffer log, int start) {
        Recipe recipe = form.recipe();
        logged = recipe.loggedBytes() > logged.length ? new byte[recipe.loggedBytes()] : logged;
        log.get(start, logged, 0, recipe.loggedBytes());
        capturer.values(recipe, pc, registers, logged, values);
        for (Step step : recipe.steps()) {
            switch (step.op()) {
                case SET -> registers[(int) step.k()] = values[step.a()];
                case LOAD -> accessed(thread, form, pc, values[step.a()], false);
                case STORE, COPY, FILL, STORE_BULK -> accessed(thread, form, pc, values[step.a()], true);
                default -> {}
            }
        }
    }

    private void accessed(GuestThread thread, Form form, long pc, long address, boolean isWrite) {
        Region region = thread.space().regionAt(address);
        // What a call pushes and a return pops is shared only when one thread inherits another's stack.
        if (region == null || !region.isWritable() || form.instruction().getStackPointerIncrement() != 0) {
            return;
        }
        long owner = region.shared() ? -region.object() : thread.space().number();
        long word = (owner << 45) ^ (region.shared() ? address - region.start() + region.offset() : address) >>> 3;
        if (isOther(writes.get(word), thread) || (isWrite && isOther(reads.get(word), thread))) {
            shared.add(word);
        }
        Accessor accessor = accessor(thread, form, pc, word);
        if (!shared.contains(accessor.latest)) {
            accessor.latest = word;
        }
        Long2LongHashMap table = isWrite ? writes : reads;
        if (table.size() < MAX_WORDS || table.containsKey(word)) {
            table.put(word, thread.number);
        }
    }

    private static boolean isOther(long number, GuestThread thread) {
        return number != 0 && number != thread.number;
    }

    private Accessor accessor(GuestThread thread, Form form, long pc, long word) {
        Long2ObjectHashMap<Accessor> known =
                accessorsBySpace.computeIfAbsent(thread.space().number(), unused -> new Long2ObjectHashMap<>());
        Accessor accessor = known.get(pc);
        if (accessor == null) {
            Region code = thread.space().regionAt(pc);
            Site site = code == null || code.content() == null || code.everWritable()
                    ? null
                    : new Site(code.name(), pc - code.start() + code.offset());
            accessor = new Accessor(site, form, word);
            accessors.add(accessor);
            known.put(pc, accessor);
        }
        return accessor;
    }

    private static boolean isSystemLibrary(String file) {
        return (file.startsWith("/usr/lib") || file.startsWith("/lib")) && file.contains(".so");
    }
}
