package dev.backstep.recorder.chaos;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.arch.x86.Amd64;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Block;
import dev.backstep.journal.Chunk;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.process.Stage;
import dev.backstep.recorder.process.Toolkit;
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

    /** Of a longer access, only the start is looked at. */
    private static final int MAX_ACCESS_BYTES = 4096;

    private static final long NO_WORD = 0;
    private static final SyscallTable CALLS = new Amd64(Toolkit.CPU.features()).syscalls();
    /** The calls that take a buffer and its size after a descriptor. */
    private static final Map<String, Boolean> FILLS_BUFFER =
            Map.of("read", true, "pread64", true, "recvfrom", true, "write", false, "pwrite64", false, "sendto", false);

    private record Words(long first, long count) {}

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
        /** The first words that it touched, and the latest, which stay once one of them is shared. */
        final Words first;

        Words latest;

        Accessor(@Nullable Site site, Form form, Words first) {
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
            long word = sharedAmong(sharedAmong(accessor.first) != NO_WORD ? accessor.first : accessor.latest);
            if (accessor.site != null && word != NO_WORD) {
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
        if (recipe.flow() == Flow.SYSCALL) {
            called(thread, registers);
        }
        logged = recipe.loggedBytes() > logged.length ? new byte[recipe.loggedBytes()] : logged;
        log.get(start, logged, 0, recipe.loggedBytes());
        capturer.values(recipe, pc, registers, logged, values);
        for (Step step : recipe.steps()) {
            switch (step.op()) {
                case SET -> registers[(int) step.k()] = values[step.a()];
                case LOAD, STORE -> accessed(thread, form, pc, values[step.a()], step.size(), step.op() == Op.STORE);
                case LOAD_BULK -> accessed(thread, form, pc, values[step.a()], values[step.c()], false);
                case FILL, STORE_BULK -> accessed(thread, form, pc, values[step.a()], values[step.c()], true);
                case COPY -> {
                    accessed(thread, form, pc, values[step.b()], values[step.c()], false);
                    accessed(thread, form, pc, values[step.a()], values[step.c()], true);
                }
                default -> {}
            }
        }
    }

    /** The kernel's side of a race gets no target, as threads can be held at any call. It does make the other side one. */
    private void called(GuestThread thread, long[] registers) {
        Boolean isWrite = FILLS_BUFFER.get(CALLS.name((int) registers[X86Words.RAX]));
        if (isWrite != null) {
            touched(thread, registers[X86Words.RSI], registers[X86Words.RDX], isWrite);
        }
    }

    private void accessed(GuestThread thread, Form form, long pc, long address, long bytes, boolean isWrite) {
        // What a call pushes and a return pops is shared only when one thread inherits another's stack.
        Words words =
                form.instruction().getStackPointerIncrement() != 0 ? null : touched(thread, address, bytes, isWrite);
        if (words != null) {
            Accessor accessor = accessor(thread, form, pc, words);
            if (!words.equals(accessor.latest) && sharedAmong(accessor.latest) == NO_WORD) {
                accessor.latest = words;
            }
        }
    }

    /** Returns null for memory that cannot be raced on. */
    private @Nullable Words touched(GuestThread thread, long address, long bytes, boolean isWrite) {
        Region region = thread.space().regionAt(address);
        if (region == null || !region.isWritable() || bytes <= 0) {
            return null;
        }
        long owner = region.shared() ? -region.object() : thread.space().number();
        long first = (owner << 45) + ((region.shared() ? address - region.start() + region.offset() : address) >>> 3);
        long count = ((address & 7) + Math.min(bytes, MAX_ACCESS_BYTES) + 7) >>> 3;
        Long2LongHashMap table = isWrite ? writes : reads;
        for (long word = first; word < first + count; word++) {
            if (isOther(writes.get(word), thread) || (isWrite && isOther(reads.get(word), thread))) {
                shared.add(word);
            }
            if (table.size() < MAX_WORDS || table.containsKey(word)) {
                table.put(word, thread.number);
            }
        }
        return new Words(first, count);
    }

    private long sharedAmong(Words words) {
        for (long word = words.first(); word < words.first() + words.count(); word++) {
            if (shared.contains(word)) {
                return word;
            }
        }
        return NO_WORD;
    }

    private static boolean isOther(long number, GuestThread thread) {
        return number != 0 && number != thread.number;
    }

    private Accessor accessor(GuestThread thread, Form form, long pc, Words words) {
        Long2ObjectHashMap<Accessor> known =
                accessorsBySpace.computeIfAbsent(thread.space().number(), unused -> new Long2ObjectHashMap<>());
        Accessor accessor = known.get(pc);
        if (accessor == null) {
            Region code = thread.space().regionAt(pc);
            Site site = code == null || code.content() == null || code.everWritable()
                    ? null
                    : new Site(code.name(), pc - code.start() + code.offset());
            accessor = new Accessor(site, form, words);
            accessors.add(accessor);
            known.put(pc, accessor);
        }
        return accessor;
    }

    private static boolean isSystemLibrary(String file) {
        return (file.startsWith("/usr/lib") || file.startsWith("/lib")) && file.contains(".so");
    }
}
