package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.FLAGS;
import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RIP;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Status;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Ptrace.Resume;
import dev.backstep.linux.SignalInfo;
import dev.backstep.linux.WaitStatus;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.guest.Pause;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Forms;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One stay of a thread in generated code, from one exact state of the program to the next.
 *
 * <p>It ends at a trap, where that state is plain; at a fault, where the instruction under way is undone; or at a signal
 * from outside, where that instruction is first run to its end.
 */
final class Excursion {
    /** Why the thread came back. */
    enum End {
        /** A direct jump found no translation. */
        UNLINKED,
        /** An indirect jump found none. */
        UNLISTED,
        /** The next instruction cannot run as generated code, at least not this time. */
        NEEDS_STEPPER,
        FULL,
        /** See {@link #pause}. */
        PAUSED
    }

    private final Translations translations;
    private final Forms forms;
    private final Tracer tracer;
    private final ChunkLog log;
    private final CodeCache cache;
    private final GuestThread thread;
    /** The real registers, which become the program's again as the stay ends. */
    private final long[] words;

    private final List<Template.Save> vectorSaves = new ArrayList<>(0);
    private @Nullable Pause pause;
    private boolean endedInsideBlock;

    Excursion(Translations translations, Tracer tracer, ChunkLog log, CodeCache cache, GuestThread thread) {
        this.translations = translations;
        this.forms = translations.forms;
        this.tracer = tracer;
        this.log = log;
        this.cache = cache;
        this.thread = thread;
        this.words = thread.registers;
    }

    /** Whether the log's last record is of a block that did not finish. Nothing may follow that in its chunk. */
    boolean endedInsideBlock() {
        return endedInsideBlock;
    }

    /** What interrupted the thread, if anything did. It is then still in the stop for that. */
    @Nullable
    Pause pause() {
        return pause;
    }

    /** Afterwards the thread's general registers are up to date, and the others have yet to be read. */
    End run(int entry) {
        cache.setWord(cache.layout.slot(SCRATCH), words[SCRATCH]);
        cache.setWord(cache.layout.slot(LOG), words[LOG]);
        cache.setWord(cache.layout.frameBound(), thread.frameBound);
        cache.setWord(cache.layout.segmentBase(false), words[X86Words.FS_BASE]);
        cache.setWord(cache.layout.segmentBase(true), words[X86Words.GS_BASE]);
        words[LOG] = log.instructions() << 32 | ((long) cache.layout.logs() + log.end());
        words[RIP] = entry;
        tracer.registers.writeGeneral(thread.tid, words, -1);
        thread.lastCall = -1;
        while (true) {
            WaitStatus status = tracer.run(thread, Resume.CONTINUE, 0);
            tracer.registers.readGeneral(thread.tid, words);
            if (status.isSignal()) {
                SignalInfo info = tracer.ptrace.signalInfo(thread.tid);
                if (info.isFault()) {
                    return trapped(info);
                }
                pause = new Pause.Signalled(info);
                if (!settle()) {
                    runToBoundary();
                }
                return End.PAUSED;
            }
            if (status.isGroupStop() && settle()) {
                pause = Pause.Plain.SUSPENDED;
                return End.PAUSED;
            }
        }
    }

    private End trapped(SignalInfo info) {
        boolean isTrap = info.number() == GuestThread.SIGTRAP;
        long address = words[RIP] - (isTrap ? 1 : 0);
        int label = cache.linker.labelOfStub(address);
        if (label != Labels.NONE) {
            cache.labels.set(label, Labels.BLOCK, 0);
            leave(cache.labels.address(label), 0, 0);
            return End.UNLINKED;
        }
        if (address == cache.lookup.trap()) {
            leave(words[SCRATCH], 0, 0);
            return End.UNLISTED;
        }
        Translation translation = cache.map.at(address);
        if (translation == null) {
            throw new IllegalStateException("signal " + info.number() + " at 0x" + Long.toHexString(address)
                    + ", where the program cannot be: it may have overwritten the recorder's memory");
        }
        Place place = Place.of(translations, cache, translation, address);
        if (isTrap && address < translation.head()) {
            leave(place.pc(), 0, 0);
            int countdown = translations.countdownAt(thread, place.pc());
            if (pause == null) {
                pause = new Pause.CountedDown(countdown);
            } else {
                translations.logs.countdowns().put(countdown, 1); // a signal goes first
            }
            return End.PAUSED;
        }
        undo(place, address);
        if (info.number() == Signals.SIGFPE && forms.mode() == Mode.FULL) {
            tracer.registers.readExtended(thread.tid, words);
            words[X86Words.MXCSR] = ExceptionFlags.asLogged(words[X86Words.MXCSR], translations, log);
            tracer.registers.writeExtended(thread.tid, words);
        }
        long pastGuard = info.address() - cache.layout.logs() - log.guard();
        return pastGuard >= 0 && pastGuard < LogBuffers.GUARD_BYTES - 1 ? End.FULL : End.NEEDS_STEPPER;
    }

    /** Goes back to just before the instruction under way. */
    private void undo(Place place, long address) {
        Translation translation = place.translation();
        if (address < translation.body()) {
            if (address < translation.head()) {
                restore(RAX, cache.layout.slot(RAX));
                restore(FLAGS, cache.layout.flagsSlot());
            }
            leave(place.pc(), 0, 0);
            return;
        }
        for (Template.Save save : cache.templates.of(place.form()).saves()) {
            if (address - place.start() < save.after()) {
                break;
            } else if (save.word() <= FLAGS) {
                restore(save.word(), save.slot());
            } else {
                vectorSaves.add(save);
            }
        }
        if (!vectorSaves.isEmpty()) {
            restoreVectors();
        }
        leaveBefore(place);
    }

    private void restore(int word, int slot) {
        long saved = cache.word(slot);
        if (word == FLAGS) {
            long status = (saved >>> 8 & 0xff) | ((saved & 0xff) == 0 ? 0 : Status.OVERFLOW);
            words[FLAGS] = (words[FLAGS] & ~Status.ALL) | (status & Status.ALL);
        } else {
            words[word] = saved;
        }
    }

    private void restoreVectors() {
        tracer.registers.readExtended(thread.tid, words);
        for (Template.Save save : vectorSaves) {
            for (int i = 0; i < save.words(); i++) {
                words[save.word() + i] = cache.word(save.slot() + 8 * i);
            }
        }
        tracer.registers.writeExtended(thread.tid, words);
    }

    /** If the thread is between two of the program's instructions, leaves the cache there. */
    private boolean settle() {
        long address = words[RIP];
        Translation translation = cache.map.at(address);
        if (translation == null) {
            return false;
        }
        Place place = Place.of(translations, cache, translation, address);
        if (address == place.start()) {
            leaveBefore(place);
        } else if (address == translation.entry()) {
            leave(place.pc(), 0, 0);
        } else {
            return false;
        }
        return true;
    }

    /** Runs on to the end of the instruction under way, with other signals held off. */
    private void runToBoundary() {
        long mask = tracer.ptrace.signalMask(thread.tid);
        tracer.ptrace.setSignalMask(thread.tid, mask | ~SignalInfo.FAULTS);
        List<SignalInfo> others = new ArrayList<>();
        for (boolean arrived = false; !arrived; ) {
            long address = words[RIP];
            Translation translation = cache.map.at(address);
            Place place = translation == null || address < translation.body()
                    ? null
                    : Place.of(translations, cache, translation, address);
            // Single steps would take ages over a repeated instruction, and show in pushed flags.
            boolean plants = place != null
                    && address <= place.end()
                    && (forms.flow(place.form()) == Flow.NEXT || forms.flow(place.form()) == Flow.SYSCALL);
            byte replaced = place != null && plants ? cache.linker.swapByte(place.end(), Assembler.INT3) : 0;
            WaitStatus status;
            try {
                status = tracer.run(thread, plants ? Resume.CONTINUE : Resume.STEP, 0);
            } finally {
                if (place != null && plants) {
                    cache.linker.swapByte(place.end(), replaced);
                }
            }
            tracer.registers.readGeneral(thread.tid, words);
            if (!status.isSignal()) {
                continue;
            }
            SignalInfo info = tracer.ptrace.signalInfo(thread.tid);
            boolean isTrap = info.number() == GuestThread.SIGTRAP;
            if (!info.isFault()) {
                others.add(info);
                arrived = settle();
            } else if (isTrap && info.code() != SignalInfo.FROM_KERNEL) {
                arrived = settle();
            } else if (isTrap && place != null && plants && words[RIP] - 1 == place.end()) {
                leave(
                        place.pc() + forms.length(place.form()),
                        place.counted() - 1,
                        place.translation().laterBytes());
                arrived = true;
            } else {
                trapped(info);
                arrived = true;
            }
        }
        tracer.ptrace.setSignalMask(thread.tid, mask);
        others.forEach(info -> tracer.resend(thread, info));
    }

    private void leaveBefore(Place place) {
        endedInsideBlock = place.index() > 0;
        int unusedBytes = place.index() == 0 ? forms.recordBytes(place.forms()) : 0;
        leave(place.pc(), place.counted(), unusedBytes + place.translation().laterBytes());
    }

    /** A head counts all of its instructions, so those that did not run are taken back. */
    private void leave(long pc, int undoneInstructions, int unusedBytes) {
        log.advance(
                (int) words[LOG] - cache.layout.logs() - unusedBytes,
                (words[LOG] >>> 32) - log.instructions() - undoneInstructions);
        words[SCRATCH] = cache.word(cache.layout.slot(SCRATCH));
        words[LOG] = cache.word(cache.layout.slot(LOG));
        words[X86Words.RIP] = pc;
    }
}
