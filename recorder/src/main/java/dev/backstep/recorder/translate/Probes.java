package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RSP;
import static dev.backstep.recorder.translate.Assembler.LOG;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import com.github.icedland.iced.x86.CodeSize;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfo;
import com.github.icedland.iced.x86.info.OpAccess;
import com.github.icedland.iced.x86.info.UsedMemory;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Form;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The checks that a live debugger adds to templates. They hand an instruction that may matter to the stepper, which
 * finds out exactly. Debug registers would not do: there are only four, and some virtual machines ignore them.
 *
 * <p>For each size of access, a filter has a byte for each value of the address's low 16 bits. The byte is added to an
 * address just past a guard, so that reading there faults where it is -1. That needs neither a branch nor the flags.
 */
final class Probes {
    private final Draft draft;
    private final Assembler code;
    private final Layout layout;
    private final Scrutiny scrutiny;

    Probes(Draft draft, Scrutiny scrutiny) {
        this.draft = draft;
        this.code = draft.code;
        this.layout = draft.layout;
        this.scrutiny = scrutiny;
    }

    /** Makes the filters catch every access that overlaps one of the ranges. */
    static void fillFilters(ByteBuffer cache, Layout layout, Scrutiny scrutiny) {
        byte[] filter = new byte[Layout.FILTER_BYTES];
        for (int shift = 0; shift < Layout.FILTERS; shift++) {
            Arrays.fill(filter, (byte) 0);
            for (Scrutiny.Range range : scrutiny.watched()) {
                long count = Math.min(range.length() + (1 << shift) - 1, filter.length);
                for (int i = 0; i < count; i++) {
                    filter[(int) (range.address() - (1 << shift) + 1 + i) & (filter.length - 1)] = -1;
                }
            }
            cache.put(layout.filter(shift) - layout.cache(), filter);
        }
    }

    void write(Form form, InstructionInfo info) {
        Flow flow = form.recipe().flow();
        if (scrutiny.followsFrames() && (flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP)) {
            checkFrame(flow == Flow.RETURN ? form.instruction().getStackPointerIncrement() : 0);
        }
        if (scrutiny.watched().isEmpty()) {
            return;
        }
        for (UsedMemory access : info.getUsedMemory()) {
            boolean onlyReads = access.getAccess() == OpAccess.READ || access.getAccess() == OpAccess.COND_READ;
            if (access.getAccess() != OpAccess.NO_MEM_ACCESS && (scrutiny.reads() || !onlyReads)) {
                checkAccess(form, access);
            }
        }
    }

    private void checkFrame(int popped) {
        draft.save(RAX);
        draft.saveFlags();
        code.operate(Assembler.LEA, 8, SCRATCH, Memory.at(RSP, popped));
        code.operate(Assembler.COMPARE, 8, SCRATCH, Memory.absolute(layout.frameBound()));
        int inside = code.jumpIf(Assembler.BELOW);
        code.put(Assembler.INT3);
        code.aim(inside, code.here());
        draft.restoreFlags();
        code.load(RAX, draft.slot(RAX), 8);
    }

    private void checkAccess(Form form, UsedMemory access) {
        int bytes = MemorySize.getSize(access.getMemorySize());
        if (bytes == 0 || bytes > 64 || access.getVsibSize() != 0 || access.getAddressSize() != CodeSize.CODE64) {
            throw new Draft.Unsuited();
        }
        int base = numberOf(access.getBase());
        int index = numberOf(access.getIndex());
        int displacement = (int) access.getDisplacement();
        boolean inSegment = access.getSegment() == Register.FS || access.getSegment() == Register.GS;
        if (base == Memory.NONE && index == Memory.NONE && form.instruction().isIPRelativeMemoryOperand()) {
            draft.loadAddress(SCRATCH, form.instruction().getMemoryDisplacement64());
        } else if (isReserved(base) && isReserved(index)) {
            throw new Draft.Unsuited();
        } else {
            if (isReserved(base) || isReserved(index)) {
                code.load(SCRATCH, draft.slot(isReserved(base) ? base : index), 8);
            }
            int shift = Integer.numberOfTrailingZeros(access.getScale());
            code.operate(Assembler.LEA, 8, SCRATCH, Memory.indexed(inPlace(base), inPlace(index), shift, displacement));
        }
        if (inSegment) {
            draft.save(RAX);
            code.load(RAX, Memory.absolute(layout.segmentBase(access.getSegment() == Register.GS)), 8);
            code.operate(Assembler.LEA, 8, SCRATCH, Memory.indexed(SCRATCH, RAX, 0, 0));
            code.load(RAX, draft.slot(RAX), 8);
        }
        code.operate(0x0fb7, 4, SCRATCH, SCRATCH); // movzx
        int filter = layout.filter(32 - Integer.numberOfLeadingZeros(bytes - 1));
        code.operate(0x0fbe, 8, SCRATCH, Memory.at(SCRATCH, filter)); // movsx
        code.load(SCRATCH, Memory.at(SCRATCH, layout.logs() + LogBuffers.guardOf(0) + LogBuffers.GUARD_BYTES), 1);
    }

    private static int numberOf(int register) {
        return Register.isGPR64(register) ? Form.numberOf(register) : Memory.NONE;
    }

    private static boolean isReserved(int register) {
        return register == SCRATCH || register == LOG;
    }

    private static int inPlace(int register) {
        return isReserved(register) ? SCRATCH : register;
    }
}
