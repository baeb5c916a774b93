package dev.backstep.arch.x86;

import static dev.backstep.arch.x86.X86Words.RAX;
import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.arch.x86.X86Words.RDI;
import static dev.backstep.arch.x86.X86Words.RSI;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import dev.backstep.arch.recipe.Step;

/** String instructions, and those that save or restore the floating-point and vector state. */
final class BulkRecipes {
    /** The part of an fxsave area that the CPU uses. */
    private static final int LEGACY_BYTES = 464;

    private BulkRecipes() {}

    static boolean describe(Effects e) {
        RecipeBuilder b = e.b;
        switch (e.mnemonic) {
            case Mnemonic.FXSAVE, Mnemonic.FXSAVE64 -> b.storeBulk(e.address(), b.constant(LEGACY_BYTES));
            case Mnemonic.XSAVE, Mnemonic.XSAVE64, Mnemonic.XSAVEOPT, Mnemonic.XSAVEOPT64 ->
                b.storeBulk(e.address(), areaBytes(e, false));
            case Mnemonic.XSAVEC, Mnemonic.XSAVEC64 -> b.storeBulk(e.address(), areaBytes(e, true));
            case Mnemonic.FXRSTOR, Mnemonic.FXRSTOR64 -> restore(e, 16, b.constant(LEGACY_BYTES));
            // The format is only known from the area itself, and the compacted length never overshoots the other.
            case Mnemonic.XRSTOR, Mnemonic.XRSTOR64 -> restore(e, e.cpu.vectorBytes(), areaBytes(e, true));
            case Mnemonic.CLZERO -> b.fill(8, b.mask(e.word(RAX), -64), b.constant(0), b.constant(64));
            default -> {
                return e.instruction.isStringInstruction() && string(e);
            }
        }
        return true;
    }

    /** The length of an xsave area with the components that eax asks for. */
    private static int areaBytes(Effects e, boolean compacted) {
        RecipeBuilder b = e.b;
        X86Cpu cpu = e.cpu;
        int end = b.constant(X86Cpu.XSAVE_FIXED_BYTES);
        for (int component = 2; component < 32; component++) {
            if (cpu.has(component)) {
                int packed = cpu.isAligned(component) ? b.mask(b.plus(end, 63), -64) : end;
                int start = compacted ? packed : b.constant(cpu.xsaveOffset(component));
                end = b.select(b.mask(e.word(RAX), 1L << component), b.plus(start, cpu.xsaveSize(component)), end);
            }
        }
        return end;
    }

    private static void restore(Effects e, int vectorBytes, int length) {
        RecipeBuilder b = e.b;
        b.setCaptured(X86Words.MXCSR, 4);
        CapturedRecipes.captureX87(b, true);
        for (int i = 0; vectorBytes == 64 && i < 8; i++) {
            b.setCaptured(X86Words.K0 + i, 8);
        }
        int registers = e.slot == 4 ? 8 : vectorBytes == 64 ? 32 : 16;
        for (int register = 0; register < registers; register++) {
            for (int i = 0; i < vectorBytes / 8; i++) {
                b.setCaptured(X86Words.ZMM0 + 8 * register + i, 8);
            }
        }
        b.loadBulk(e.address(), length);
    }

    private enum Kind {
        MOVE,
        STORE,
        LOAD,
        COMPARE,
        SCAN
    }

    private static boolean string(Effects e) {
        Kind kind = switch (e.mnemonic) {
            case Mnemonic.MOVSB, Mnemonic.MOVSW, Mnemonic.MOVSD, Mnemonic.MOVSQ -> Kind.MOVE;
            case Mnemonic.STOSB, Mnemonic.STOSW, Mnemonic.STOSD, Mnemonic.STOSQ -> Kind.STORE;
            case Mnemonic.LODSB, Mnemonic.LODSW, Mnemonic.LODSD, Mnemonic.LODSQ -> Kind.LOAD;
            case Mnemonic.CMPSB, Mnemonic.CMPSW, Mnemonic.CMPSD, Mnemonic.CMPSQ -> Kind.COMPARE;
            case Mnemonic.SCASB, Mnemonic.SCASW, Mnemonic.SCASD, Mnemonic.SCASQ -> Kind.SCAN;
            default -> null;
        };
        if (kind == null) {
            return false;
        }
        Strings strings = new Strings(e, kind);
        if (e.instruction.getRepPrefix() || e.instruction.getRepnePrefix()) {
            strings.repeated();
        } else {
            strings.once();
        }
        return true;
    }

    /** One string instruction. */
    private static final class Strings {
        private final Effects e;
        private final RecipeBuilder b;
        private final Kind kind;
        private final int size;
        private final int addressBytes;
        private final int backwards;

        Strings(Effects e, Kind kind) {
            Instruction instruction = e.instruction;
            this.e = e;
            this.b = e.b;
            this.kind = kind;
            this.size = MemorySize.getSize(instruction.getMemorySize());
            // The kinds of string operand come in threes: 16-bit, 32-bit and 64-bit addresses.
            this.addressBytes = 2 << ((instruction.getOpKind(e.isMemory(0) ? 0 : 1) - OpKind.MEMORY_SEG_SI) % 3);
            this.backwards = b.mask(Flags.old(b), Flags.DIRECTION);
        }

        private int source(int offset) {
            return e.inSegment(e.instruction.getMemorySegment(), b.truncate(b.add(e.word(RSI), offset), addressBytes));
        }

        private int destination(int offset) {
            return b.truncate(b.add(e.word(RDI), offset), addressBytes);
        }

        void once() {
            int from = source(b.constant(0));
            int to = destination(b.constant(0));
            switch (kind) {
                case MOVE -> b.store(size, to, b.load(size, from));
                case STORE -> b.store(size, to, e.word(RAX));
                case LOAD -> e.writeWord(RAX, size, b.load(size, from));
                case COMPARE -> ArithmeticRecipes.sum(e, Op.SUBTRACT, b.load(size, from), b.load(size, to), Step.NONE);
                case SCAN -> ArithmeticRecipes.sum(e, Op.SUBTRACT, e.word(RAX), b.load(size, to), Step.NONE);
            }
            advance(b.constant(size), false);
        }

        void repeated() {
            int left = b.capture(RCX, e.slot);
            e.setWord(RCX, left);
            int done = b.truncate(b.subtract(e.word(RCX), left), addressBytes);
            int bytes = b.shiftLeft(done, Integer.numberOfTrailingZeros(size));
            // With short addresses and a count of zero, CPUs differ on whether the upper halves are cleared.
            advance(bytes, addressBytes != e.slot);
            int lowest = b.select(backwards, b.subtract(b.constant(size), bytes), b.constant(0));
            switch (kind) {
                case MOVE -> b.copy(destination(lowest), source(lowest), bytes);
                case STORE -> b.fill(size, destination(lowest), e.word(RAX), bytes);
                case LOAD -> {
                    e.setWord(RAX, b.capture(RAX, e.slot));
                    b.loadBulk(source(lowest), bytes);
                }
                case COMPARE -> {
                    Flags.capture(b);
                    b.loadBulk(source(lowest), bytes);
                    b.loadBulk(destination(lowest), bytes);
                }
                case SCAN -> {
                    Flags.capture(b);
                    b.loadBulk(destination(lowest), bytes);
                }
            }
        }

        private void advance(int bytes, boolean captured) {
            int distance = b.select(backwards, b.subtract(b.constant(0), bytes), bytes);
            if (kind != Kind.STORE && kind != Kind.SCAN) {
                advance(RSI, distance, captured);
            }
            if (kind != Kind.LOAD) {
                advance(RDI, distance, captured);
            }
        }

        private void advance(int word, int distance, boolean captured) {
            if (captured) {
                e.setWord(word, b.capture(word, e.slot));
            } else {
                e.writeWord(word, addressBytes, b.add(e.word(word), distance));
            }
        }
    }
}
