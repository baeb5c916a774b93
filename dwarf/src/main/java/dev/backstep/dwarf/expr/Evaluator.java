package dev.backstep.dwarf.expr;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.CallSite.Slot;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Variable;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one expression, once. */
final class Evaluator {
    private static final int MAX_STEPS = 10_000;
    private static final int MAX_CALL_DEPTH = 16;
    /** No compiler computes an object this large on the expression stack. */
    private static final int MAX_COMPUTED_BYTES = 1 << 16;

    private static final int PER_FAMILY = 32;

    private final FrameState frame;
    private final int addressSize;
    private final List<Operand> stack = new ArrayList<>();
    private final List<Location.Piece> pieces = new ArrayList<>();
    private ExpressionUnit unit;
    private ByteOrder order = ByteOrder.LITTLE_ENDIAN;
    /** What the current piece is, when it is not the memory that the top of the stack points to. */
    private @Nullable Location place;

    private boolean isStackValue;
    private int steps;

    Evaluator(ExpressionUnit unit, FrameState frame) {
        this.unit = unit;
        this.frame = frame;
        this.addressSize = unit.addressSize();
    }

    Location locate(ByteReader code, long size) {
        try {
            run(code, 0);
        } catch (Missing branchedOnIt) {
            return branchedOnIt.location();
        }
        return pieces.isEmpty() ? finishPiece(size) : new Location.Pieces(List.copyOf(pieces));
    }

    Operand value(ByteReader code, long... initial) {
        for (long value : initial) {
            push(value);
        }
        run(code, 0);
        if (place instanceof Location.InRegister in) {
            return generic(0).withBytes(frame.register(in.dwarfNumber()), order);
        }
        return pop().present();
    }

    private void run(ByteReader code, int depth) {
        order = code.order();
        int start = code.position();
        while (code.hasMore()) {
            if (++steps > MAX_STEPS || depth > MAX_CALL_DEPTH) {
                throw code.fault("a DWARF expression that does not end");
            }
            int op = code.u8();
            if (op == Op.SKIP || op == Op.BRA) {
                long target = code.signed(2) + code.position();
                if (target < start || target > code.limit()) {
                    throw code.fault("a jump out of a DWARF expression");
                }
                if (op == Op.SKIP || pop().present().bits() != 0) {
                    code.seek(target);
                }
            } else if (op == Op.CALL2 || op == Op.CALL4 || op == Op.CALL_REF) {
                call(
                        op == Op.CALL_REF
                                ? code.unsigned(unit.referenceSize())
                                : unit.sectionOffset(code.unsigned(op == Op.CALL2 ? 2 : 4)),
                        depth);
            } else if (!pushes(op, code) && !computes(op, code) && !describes(op, code)) {
                throw new DwarfException("Unhandled dwarf expression opcode 0x" + Integer.toHexString(op));
            }
        }
    }

    private void call(long entry, int depth) {
        Expression procedure = unit.procedure(entry);
        if (procedure != null) {
            ExpressionUnit caller = unit;
            unit = procedure.unit();
            run(procedure.code().copy(), depth + 1);
            unit = caller;
        }
    }

    /** The operations that bring in a constant or something of the frame. */
    private boolean pushes(int op, ByteReader code) {
        if (op >= Op.LIT0 && op < Op.LIT0 + PER_FAMILY) {
            push(op - Op.LIT0);
        } else if ((op >= Op.BREG0 && op < Op.BREG0 + PER_FAMILY) || op == Op.BREGX) {
            int register = op == Op.BREGX ? (int) code.uleb() : op - Op.BREG0;
            long offset = code.sleb();
            ask(() -> Words.toLong(frame.register(register), order) + offset);
        } else if (op >= Op.CONST1U && op <= Op.CONST8S) {
            int size = 1 << ((op - Op.CONST1U) / 2);
            push((op & 1) == 0 ? code.unsigned(size) : code.signed(size));
        } else {
            switch (op) {
                case Op.ADDR -> pushAddress(code.unsigned(addressSize), code);
                case Op.ADDRX, Op.GNU_ADDR_INDEX -> pushAddress(unit.indexedAddress(code.uleb()), code);
                case Op.CONSTX, Op.GNU_CONST_INDEX -> push(unit.indexedAddress(code.uleb()));
                case Op.CONSTU -> push(code.uleb());
                case Op.CONSTS -> push(code.sleb());
                case Op.CALL_FRAME_CFA -> ask(frame::canonicalFrameAddress);
                case Op.FBREG -> {
                    long offset = code.sleb();
                    ask(() -> frame.frameBase() + offset);
                }
                case Op.CONST_TYPE, Op.GNU_CONST_TYPE ->
                    stack.add(typed(code.uleb()).withBytes(code.bytes(code.u8()), order));
                case Op.REGVAL_TYPE, Op.GNU_REGVAL_TYPE -> {
                    int register = (int) code.uleb();
                    Operand type = typed(code.uleb());
                    ask(type, () -> frame.register(register, type.size()));
                }
                case Op.ENTRY_VALUE, Op.GNU_ENTRY_VALUE -> entryValue(code.take(code.uleb()));
                case Op.GNU_PARAMETER_REF -> {
                    Slot slot = new Slot.Dropped(unit.sectionOffset(code.u32()));
                    ask(generic(0), () -> frame.entryValue(slot));
                }
                case Op.GNU_VARIABLE_VALUE -> {
                    code.skip(unit.referenceSize());
                    stack.add(generic(0).without(Missing.optimizedOut()));
                }
                default -> {
                    return false;
                }
            }
        }
        return true;
    }

    /** The operations on what the stack already holds. */
    private boolean computes(int op, ByteReader code) {
        switch (op) {
            case Op.DUP -> stack.add(peek(0));
            case Op.DROP -> pop();
            case Op.OVER -> stack.add(peek(1));
            case Op.PICK -> stack.add(peek(code.u8()));
            case Op.SWAP, Op.ROT -> {
                int below = op == Op.SWAP ? 1 : 2;
                peek(below);
                Operand top = pop();
                stack.add(stack.size() - below, top);
            }
            case Op.ABS, Op.NEG, Op.NOT -> stack.add(Arithmetic.unary(op, pop()));
            case Op.PLUS_UCONST -> stack.add(Arithmetic.binary(Op.PLUS, pop(), generic(code.uleb())));
            case Op.AND, Op.DIV, Op.MINUS, Op.MOD, Op.MUL, Op.OR, Op.PLUS, Op.SHL, Op.SHR, Op.SHRA, Op.XOR -> {
                Operand right = pop();
                stack.add(Arithmetic.binary(op, pop(), right));
            }
            case Op.EQ, Op.GE, Op.GT, Op.LE, Op.LT, Op.NE -> {
                Operand right = pop();
                stack.add(Arithmetic.compare(op, pop(), right, addressSize));
            }
            case Op.DEREF -> load(addressSize, generic(0));
            case Op.DEREF_SIZE -> load(code.u8(), generic(0));
            case Op.DEREF_TYPE, Op.GNU_DEREF_TYPE -> load(code.u8(), typed(code.uleb()));
            case Op.CONVERT, Op.GNU_CONVERT -> stack.add(pop().convert(typed(code.uleb()), order));
            case Op.REINTERPRET, Op.GNU_REINTERPRET -> {
                Operand value = pop();
                ask(typed(code.uleb()), () -> value.present().toBytes(order));
            }
            case Op.FORM_TLS_ADDRESS, Op.GNU_PUSH_TLS_ADDRESS -> {
                Operand offset = pop();
                ask(() -> frame.threadLocalAddress(offset.present().bits()));
            }
            default -> {
                return op == Op.NOP || op == Op.GNU_UNINIT;
            }
        }
        return true;
    }

    /** The operations that say what kind of place the object, or a piece of it, is. */
    private boolean describes(int op, ByteReader code) {
        switch (op) {
            case Op.REGX -> place = new Location.InRegister((int) code.uleb());
            case Op.IMPLICIT_VALUE -> place = new Location.Known(code.bytes(code.uleb()));
            case Op.STACK_VALUE -> isStackValue = true;
            case Op.IMPLICIT_POINTER, Op.GNU_IMPLICIT_POINTER -> {
                Variable target = unit.variable(code.unsigned(unit.referenceSize()));
                place = new Location.ImplicitPointer(target, code.sleb());
            }
            case Op.PIECE -> addPiece(code.uleb() * 8, 0, code);
            case Op.BIT_PIECE -> addPiece(code.uleb(), code.uleb(), code);
            default -> {
                if (op < Op.REG0 || op >= Op.REG0 + PER_FAMILY) {
                    return false;
                }
                place = new Location.InRegister(op - Op.REG0);
            }
        }
        return true;
    }

    private void addPiece(long bits, long offset, ByteReader code) {
        if (bits < 0 || offset < 0 || bits > Integer.MAX_VALUE || offset > Integer.MAX_VALUE) {
            throw code.fault("a piece of impossible size");
        }
        pieces.add(new Location.Piece(finishPiece((offset + bits + 7) / 8), bits, offset));
    }

    private Location finishPiece(long size) {
        Location described = place;
        boolean computed = isStackValue;
        place = null;
        isStackValue = false;
        if (described != null) {
            return described;
        }
        if (stack.isEmpty()) {
            return Location.OPTIMIZED_OUT;
        }
        Operand top = pop();
        if (top.missing() != null) {
            return top.missing().location();
        }
        if (!computed) {
            return new Location.InMemory(top.bits());
        }
        if (size > MAX_COMPUTED_BYTES) {
            throw new DwarfException("a DWARF expression computes a value of " + size + " bytes");
        }
        return new Location.Known(Words.resize(top.toBytes(order), (int) size, order));
    }

    /** Old compilers give a thread-local offset as an address, which must not be moved with the module. */
    private void pushAddress(long address, ByteReader code) {
        int next = code.hasMore() ? code.copy().u8() : Op.NOP;
        push(next == Op.GNU_PUSH_TLS_ADDRESS || next == Op.FORM_TLS_ADDRESS ? address : address + frame.bias());
    }

    private void entryValue(ByteReader inner) {
        Slot slot = slot(inner.copy());
        Operand type = generic(0);
        int op = inner.hasMore() ? inner.u8() : Op.NOP;
        if (op == Op.REGVAL_TYPE || op == Op.GNU_REGVAL_TYPE) {
            slot = new Slot.InRegister((int) inner.uleb(), false);
            type = typed(inner.uleb());
        }
        Slot wanted = slot;
        if (wanted == null) {
            stack.add(type.without(Missing.optimizedOut()));
        } else {
            ask(type, () -> frame.entryValue(wanted));
        }
    }

    /** Recognises "register N" and "what register N points to". */
    static @Nullable Slot slot(ByteReader code) {
        int op = code.hasMore() ? code.u8() : Op.NOP;
        Slot slot = null;
        if (op == Op.REGX || (op >= Op.REG0 && op < Op.REG0 + PER_FAMILY)) {
            slot = new Slot.InRegister(op == Op.REGX ? (int) code.uleb() : op - Op.REG0, false);
        } else if (op == Op.BREGX || (op >= Op.BREG0 && op < Op.BREG0 + PER_FAMILY)) {
            int register = op == Op.BREGX ? (int) code.uleb() : op - Op.BREG0;
            int next = code.sleb() == 0 && code.hasMore() ? code.u8() : Op.NOP;
            if (next == Op.DEREF || next == Op.DEREF_SIZE) {
                code.skip(next == Op.DEREF ? 0 : 1);
                slot = new Slot.InRegister(register, true);
            }
        }
        return code.hasMore() ? null : slot;
    }

    private void load(int size, Operand type) {
        Operand address = pop();
        ask(type, () -> frame.memory(address.present().bits(), size));
    }

    private void ask(LongSupplier question) {
        try {
            push(question.getAsLong());
        } catch (Missing missing) {
            stack.add(generic(0).without(missing));
        }
    }

    private void ask(Operand type, Supplier<byte[]> question) {
        try {
            stack.add(type.withBytes(question.get(), order));
        } catch (Missing missing) {
            stack.add(type.without(missing));
        }
    }

    private Operand typed(long unitOffset) {
        return unitOffset == 0 ? generic(0) : Operand.of(unit.baseType(unitOffset));
    }

    private Operand generic(long value) {
        return Operand.generic(value, addressSize);
    }

    private void push(long value) {
        stack.add(generic(value));
    }

    private Operand peek(int depth) {
        if (depth >= stack.size()) {
            throw new DwarfException("a DWARF expression runs out of stack");
        }
        return stack.get(stack.size() - 1 - depth);
    }

    private Operand pop() {
        peek(0);
        return stack.remove(stack.size() - 1);
    }
}
