package dev.backstep.recorder.guest;

import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.linux.Ptrace;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Moves registers between a stopped thread and a register file laid out as in {@link X86Words}. */
public final class RegisterFiles {
    /** For words 0 to {@link X86Words#RIP}, their places in {@code user_regs_struct}. */
    private static final int[] PLACES = {10, 11, 12, 5, 19, 4, 13, 14, 9, 8, 7, 6, 3, 2, 1, 0, 16};

    private static final int ORIG_RAX = 15;
    private static final int CS = 17;
    private static final int EFLAGS = 18;
    private static final int SS = 20;
    private static final int FS_BASE = 21;
    private static final int GS_BASE = 22;
    private static final int DS = 23;
    private static final int ES = 24;
    private static final int FS = 25;
    private static final int GS = 26;

    private static final long TRAP_AND_RESUME_FLAGS = 0x100 | 0x10000;
    private static final int COMPONENTS_PRESENT_AT = 512;

    private final Ptrace ptrace;
    private final long[] raw = new long[Ptrace.REGISTER_WORDS];
    private final Piece[] pieces;
    private final long components;

    /** The bits of a register word that lie at an offset in the xsave area. */
    private record Piece(int word, int offset, long bits) {}

    RegisterFiles(Ptrace ptrace, X86Cpu cpu) {
        this.ptrace = ptrace;
        List<Piece> all = new ArrayList<>();
        all.add(new Piece(X86Words.X87_CONTROL, 0, 0xff_ffff_ffffL));
        all.add(new Piece(X86Words.MXCSR, 24, 0xffff_ffffL));
        for (int i = 0; i < 16; i++) {
            all.add(new Piece(X86Words.ST0 + i, 32 + 8 * i, i % 2 == 0 ? -1 : 0xffff));
        }
        addVectors(all, X86Words.ZMM0, 2, 160);
        if (cpu.vectorBytes() >= 32) {
            addVectors(all, X86Words.ZMM0 + 2, 2, cpu.xsaveOffset(2));
        }
        if (cpu.vectorBytes() == 64) {
            addVectors(all, X86Words.ZMM0 + 4, 4, cpu.xsaveOffset(6));
            addVectors(all, X86Words.ZMM0 + 16 * 8, 8, cpu.xsaveOffset(7));
            for (int i = 0; i < 8; i++) {
                all.add(new Piece(X86Words.K0 + i, cpu.xsaveOffset(5) + 8 * i, -1));
            }
        }
        pieces = all.toArray(new Piece[0]);
        components = cpu.vectorBytes() == 64 ? 0xe7 : cpu.vectorBytes() == 32 ? 7 : 3;
    }

    /** Takes all of a thread's registers as the program's own. */
    public void load(GuestThread thread) {
        loadGeneral(thread);
        readExtended(thread.tid, thread.registers);
    }

    public void loadGeneral(GuestThread thread) {
        thread.lastCall = readGeneral(thread.tid, thread.registers);
    }

    public void storeGeneral(GuestThread thread) {
        writeGeneral(thread.tid, thread.registers, thread.awaitsRestart() ? thread.lastCall : -1);
    }

    /** Returns the number of the system call that the thread is in, or -1. */
    public long readGeneral(int tid, long[] words) {
        ptrace.readRegisters(tid, raw);
        for (int word = 0; word < PLACES.length; word++) {
            words[word] = raw[PLACES[word]];
        }
        words[X86Words.FLAGS] = raw[EFLAGS] & ~TRAP_AND_RESUME_FLAGS;
        words[X86Words.FS_BASE] = raw[FS_BASE];
        words[X86Words.GS_BASE] = raw[GS_BASE];
        words[X86Words.SELECTORS] = raw[CS] | raw[SS] << 16 | raw[DS] << 32 | raw[ES] << 48;
        words[X86Words.FS_GS] = raw[FS] | raw[GS] << 16;
        return raw[ORIG_RAX];
    }

    public void writeGeneral(int tid, long[] words, long call) {
        for (int word = 0; word < PLACES.length; word++) {
            raw[PLACES[word]] = words[word];
        }
        raw[ORIG_RAX] = call;
        raw[EFLAGS] = words[X86Words.FLAGS];
        raw[FS_BASE] = words[X86Words.FS_BASE];
        raw[GS_BASE] = words[X86Words.GS_BASE];
        raw[CS] = words[X86Words.SELECTORS] & 0xffff;
        raw[SS] = words[X86Words.SELECTORS] >>> 16 & 0xffff;
        raw[DS] = words[X86Words.SELECTORS] >>> 32 & 0xffff;
        raw[ES] = words[X86Words.SELECTORS] >>> 48;
        raw[FS] = words[X86Words.FS_GS] & 0xffff;
        raw[GS] = words[X86Words.FS_GS] >>> 16;
        ptrace.writeRegisters(tid, raw);
    }

    public void readExtended(int tid, long[] words) {
        ByteBuffer area = ptrace.readExtendedState(tid);
        for (Piece piece : pieces) {
            words[piece.word()] = area.getLong(piece.offset()) & piece.bits();
        }
    }

    public void writeExtended(int tid, long[] words) {
        ByteBuffer area = ptrace.readExtendedState(tid);
        for (Piece piece : pieces) {
            long kept = area.getLong(piece.offset()) & ~piece.bits();
            area.putLong(piece.offset(), kept | (words[piece.word()] & piece.bits()));
        }
        area.putLong(COMPONENTS_PRESENT_AT, area.getLong(COMPONENTS_PRESENT_AT) | components);
        ptrace.writeExtendedState(tid);
    }

    /** Adds the same part of sixteen vector registers. */
    private static void addVectors(List<Piece> all, int firstWord, int words, int offset) {
        for (int i = 0; i < 16 * words; i++) {
            all.add(new Piece(firstWord + i / words * 8 + i % words, offset + 8 * i, -1));
        }
    }
}
