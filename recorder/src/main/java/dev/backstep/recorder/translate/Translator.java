package dev.backstep.recorder.translate;

import dev.backstep.arch.x86.X86Words;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Pause;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.step.Forms;
import dev.backstep.recorder.step.Stepper;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a thread as generated code, translating as it goes, and has the stepper do what generated code does not. */
public final class Translator {
    /** About what it takes to stop a thread and to resume it. */
    private static final long TRAP_NANOS = 50_000;

    /** Under this flag, generated code would fault on its own unaligned stores to the log. */
    private static final long ALIGNMENT_CHECK = 1 << 18;

    private final Translations translations;
    private final Tracer tracer;
    private final ChunkLog log;
    private final Stepper stepper;
    private final Consumer<String> say;

    public Translator(Translations translations, Tracer tracer, ChunkLog log, Stepper stepper, Consumer<String> say) {
        this.translations = translations;
        this.tracer = tracer;
        this.log = log;
        this.stepper = stepper;
        this.say = say;
    }

    /** Runs the thread into the open chunk, until something needs attention. */
    public Pause run(GuestThread thread) {
        Residence residence = translations.residence(thread.process.space);
        boolean indirect = false;
        boolean vectorsAreStale = false;
        Pause pause = null;
        CodeCache cache = null;
        while (pause == null) {
            cache = translations.cache(thread, residence, log);
            boolean checksAlignment = (thread.registers[X86Words.FLAGS] & ALIGNMENT_CHECK) != 0;
            int entry = cache == null || checksAlignment ? 0 : entry(cache, residence, thread, indirect);
            Excursion.End end = Excursion.End.NEEDS_STEPPER;
            boolean insideBlock = false;
            if (cache == null) {
                say.accept("a process has no room for generated code, forbids it, or is in another IPC namespace;"
                        + " it is recorded step by step, thousands of times more slowly");
            } else if (entry != 0) {
                Excursion excursion = new Excursion(translations, tracer, log, cache, thread);
                end = excursion.run(entry);
                pause = excursion.pause();
                insideBlock = excursion.endedInsideBlock();
                vectorsAreStale = true;
                if (end != Excursion.End.NEEDS_STEPPER && !isCanonical(thread.pc())) {
                    insideBlock = undoLastJump(thread);
                    end = pause == null ? Excursion.End.NEEDS_STEPPER : end;
                }
            }
            indirect = end == Excursion.End.UNLISTED;
            if (end == Excursion.End.FULL && log.instructions() > 0) {
                pause = Pause.Plain.FULL;

            } else if (end == Excursion.End.FULL || end == Excursion.End.NEEDS_STEPPER) {
                if (vectorsAreStale) {
                    tracer.registers.readExtended(thread.tid, thread.registers);
                    vectorsAreStale = false;
                }
                if (insideBlock) {
                    int room = Math.max(0, log.guard() - log.end());
                    log.close(thread.registers);
                    log.open(thread.number, thread.registers, room);
                }
                pause = step(thread, end == Excursion.End.FULL);
            }
        }
        if (vectorsAreStale) {
            tracer.registers.readExtended(thread.tid, thread.registers);
        }
        if (cache != null && translations.traceGap() != Translations.NO_TRACES && cache.isRoomy()) {
            cache.traces.observe(log.bytes(), log.start(), log.end(), residence::areaAt, translations.traceGap());
        }
        return pause;
    }

    private int entry(CodeCache cache, Residence residence, GuestThread thread, boolean indirect) {
        cache.emptyIfFull();
        Area area = residence.prepare(cache, thread.pc(), tracer.warmUp);
        if (area == null) {
            return 0;
        }
        int label = cache.labels.of(area, thread.pc());
        if (cache.labels.has(label, Labels.BLOCK)) {
            return cache.enter(thread, label, indirect);
        }
        tracer.warmUp.begin();
        int entry = cache.enter(thread, label, indirect);
        tracer.warmUp.end();
        tracer.warmUp.add(entry == 0 ? 0 : TRAP_NANOS);
        return entry;
    }

    private @Nullable Pause step(GuestThread thread, boolean isFull) {
        if (translations.isStopPoint(thread.pc())) {
            return Pause.Plain.STOP_POINT;
        }
        Pause pause = stepper.step(thread);
        return pause == null && (isFull || log.isFull()) ? Pause.Plain.FULL : pause;
    }

    private static boolean isCanonical(long address) {
        return address << 16 >> 16 == address;
    }

    /**
     * The CPU refuses a jump to an address that cannot exist, such as a smashed return address, and faults on the jump
     * itself. Generated code has already taken it, so it is undone, for the stepper to meet the real fault. With
     * five levels of page tables the CPU may take it too.
     *
     * @return whether that leaves the log inside a block
     */
    private boolean undoLastJump(GuestThread thread) {
        Forms forms = translations.forms;
        for (int record = log.start(); ; ) {
            int id = log.bytes().getInt(record);
            int[] block = translations.catalogue.recipesOf(id);
            int last = block[block.length - 1];
            int end = record + forms.recordBytes(block);
            for (int i = 0; i < forms.bulkSteps(last); i++) {
                end += Integer.BYTES + log.bytes().getInt(end);
            }
            if (end == log.end()) {
                thread.registers[X86Words.RIP] =
                        translations.catalogue.address(id) + forms.length(block) - forms.length(last);
                thread.registers[X86Words.RSP] -= forms.get(last).instruction().getStackPointerIncrement();
                log.advance(block.length == 1 ? record : end, -1);
                if (forms.get(last).writesMemory()) {
                    tracer.registers.readExtended(thread.tid, thread.registers);
                    stepper.notePushed(thread);
                    return false;
                }
                return block.length > 1;
            }
            record = end;
        }
    }
}
