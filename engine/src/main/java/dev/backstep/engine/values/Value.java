package dev.backstep.engine.values;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.FloatFormat.Real;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A typed piece of data. One that lies in memory is read when its contents are first needed, so that taking an
 * address, a size or one element of a huge array reads nothing else. A value that is to outlive a move of the target
 * must be a {@link #snapshot}.
 */
public final class Value {
    /** No more than this many bytes of one value are held at once. */
    public static final int MAX_BYTES = 1 << 16;

    /** Where a value is kept. */
    sealed interface Home {}

    record Nowhere() implements Home {}

    /** A bit field lies {@code bitOffset} (0 to 7) bits into the byte at the address; others have a size of 0 bits. */
    record InMemory(long address, int bitOffset, int bitSize) implements Home {}

    /** {@code offset} counts bytes from the start of the register as it would lie in memory. */
    record InRegister(Register register, int offset) implements Home {}

    /** {@code offset} bytes into a variable that the compiler split up or replaced by a description. */
    record Described(Location location, long offset, LoadedModule module) implements Home {}

    /** A register of an outer frame that a callee has overwritten. */
    record NotSaved() implements Home {}

    /** It could not even be located. */
    record Broken(String reason) implements Home {}

    private static final Home NOWHERE = new Nowhere();

    private final Context context;
    private final Type type;
    private final Home home;
    private @Nullable Kind kind;
    private @Nullable Contents contents;

    Value(Context context, Type type, Home home, @Nullable Contents contents) {
        this.context = context;
        this.type = type;
        this.home = home;
        this.contents = contents;
    }

    public static Value at(Context context, Type type, long address) {
        return new Value(context, type, new InMemory(context.wrap(address), 0, 0), null);
    }

    /** A value with these bytes, in the guest's order. */
    public static Value of(Context context, Type type, byte[] bytes) {
        return of(context, type, Contents.known(bytes));
    }

    public static Value of(Context context, Type type, Contents contents) {
        return new Value(context, type, NOWHERE, contents);
    }

    /** An integer or pointer, cut to the size of its type. */
    public static Value of(Context context, Type type, long number) {
        return of(context, type, Words.toBytes(number, heldSize(type), context.order(), true));
    }

    public static Value of(Context context, Type type, BigInteger number) {
        return number.bitLength() < Long.SIZE
                ? of(context, type, number.longValue())
                : of(context, type, Words.toBytes(number, heldSize(type), context.order()));
    }

    /** The nearest value of a floating type. */
    public static Value ofDecimal(Context context, Type type, BigDecimal number) {
        return of(context, type, Real.of(number));
    }

    static Value of(Context context, Type type, Real number) {
        return of(context, type, context.types().floatFormat(type).encode(number));
    }

    public static Value nothing(Context context) {
        return of(context, Types.VOID, 0);
    }

    static Value unavailable(Context context, Type type) {
        return of(context, type, Contents.missing((int) Math.min(type.size(), MAX_BYTES), true));
    }

    /** A variable as the context's frame sees it. If it cannot be located, the failure comes when it is used. */
    public static Value of(Context context, BoundVariable variable) {
        Type type = Types.UNKNOWN;
        try {
            type = context.frame().typeOf(variable);
            return located(context, type, context.frame().locate(variable), variable.module());
        } catch (DwarfException | UnmappedException | ValueException e) {
            return broken(context, type, e);
        }
    }

    /** What a parameter was when its function was entered. */
    public static Value atEntry(Context context, BoundVariable parameter) {
        Type type = context.frame().typeOf(parameter);
        return located(context, type, context.frame().locateAtEntry(parameter), parameter.module());
    }

    static Value broken(Context context, Type type, RuntimeException cause) {
        return new Value(context, type, new Broken(String.valueOf(cause.getMessage())), null);
    }

    private static Value located(Context context, Type type, Location location, LoadedModule module) {
        if (location instanceof Location.InMemory memory) {
            return at(context, type, memory.address());
        }
        int size = (int) Math.min(type.size(), MAX_BYTES);
        Contents contents = context.frame().read(location, 0, size);
        if (location instanceof Location.InRegister held) {
            Optional<Register> register = RegisterValues.withDwarfNumber(context, held.dwarfNumber());
            if (register.isPresent()) {
                return RegisterValues.heldIn(context, register.get().holding(size), type, contents);
            }
        } else if (location instanceof Location.Pieces pieces) {
            for (Location.Piece piece : pieces.pieces()) {
                if (piece.location() instanceof Location.InMemory memory) {
                    context.note(memory.address(), (piece.bitOffset() + piece.bitSize() + 7) / 8);
                }
            }
        }
        return new Value(context, type, new Described(location, 0, module), contents);
    }

    public Context context() {
        return context;
    }

    public Type type() {
        return type;
    }

    /** The kind of its type, past typedefs and qualifiers. */
    public Kind kind() {
        if (kind == null) {
            kind = type.strip().kind();
        }
        return kind;
    }

    public long size() {
        return type.size();
    }

    Home home() {
        return home;
    }

    public OptionalLong address() {
        return home instanceof InMemory memory ? OptionalLong.of(memory.address()) : OptionalLong.empty();
    }

    /** The memory that holds it; for a bit field, the bytes that hold any of its bits. */
    public Optional<MemoryRange> memory() {
        return home instanceof InMemory memory
                ? Optional.of(new MemoryRange(memory.address(), memory.bitSize() == 0 ? size() : span(memory)))
                : Optional.empty();
    }

    /** Whether it lies among the data of the program or of a library, and so outlives any frame. */
    public boolean isStatic() {
        return home instanceof InMemory memory
                && (context.modules().moduleAt(memory.address()).isPresent()
                        || context.modules().symbolAt(memory.address()).isPresent());
    }

    /** The thread's own register that holds it now; not one that a callee has saved. */
    public Optional<Register> register() {
        return home instanceof InRegister held ? Optional.of(held.register()) : Optional.empty();
    }

    /** The same value, with its contents read now. Of a huge one, the first {@link #MAX_BYTES} are kept. */
    public Value snapshot() {
        if (contents == null && kind() != Kind.FUNCTION) {
            if (size() > MAX_BYTES && home instanceof InMemory memory) {
                context.note(memory.address(), size());
                contents = context.read(memory.address(), MAX_BYTES);
            } else {
                contents = contents();
            }
        }
        return this;
    }

    /** The same contents, for use where the target stands now: pointers in it are followed there. */
    public Value in(Context other) {
        // Of a huge value only the start is kept, but until the target moves memory still has all of it.
        boolean intact = size() > MAX_BYTES
                && home instanceof InMemory
                && other.position() == context.position()
                && other.process() == context.process();
        return new Value(other, type, home, intact ? null : contents);
    }

    /** The same contents, no longer tied to where they came from. */
    public Value copy() {
        return of(context, type, contents());
    }

    /** The same place or contents, taken as another type. Contents that are held must be of that type's size. */
    public Value as(Type other) {
        return new Value(context, other, home, contents);
    }

    /** This value as it would be if its {@link #memory} held these bytes. */
    public Value withBytes(Bytes bytes) {
        Contents raw = Contents.of(bytes);
        if (home instanceof InMemory memory && memory.bitSize() != 0) {
            raw = unpack(raw, type, memory.bitOffset(), memory.bitSize());
        }
        return new Value(context, type, home, raw);
    }

    /** What now lies at the place in memory where this value was found. */
    public Value rereadIn(Context other) {
        return new Value(other, type, home, home instanceof InMemory ? null : contents);
    }

    /** False if some bytes of either are unavailable, since those may differ. */
    public boolean sameContents(Value other) {
        Contents mine = snapshot().held();
        Contents theirs = other.snapshot().held();
        return Arrays.equals(mine.bytes(), theirs.bytes())
                && mine.optimizedOut().equals(theirs.optimizedOut())
                && mine.unavailable().isEmpty()
                && theirs.unavailable().isEmpty();
    }

    /** Whether every byte is known. */
    public boolean isAvailable() {
        return snapshot().held().isComplete();
    }

    private Contents held() {
        return contents != null ? contents : Contents.known(new byte[0]);
    }

    /** How many bytes from its start can be had at once. */
    long reach() {
        return contents == null ? MAX_BYTES : contents.bytes().length;
    }

    private static int heldSize(Type type) {
        if (type.size() > MAX_BYTES || type.size() < 0) {
            throw new ValueException("value requires " + type.size() + " bytes, and the limit is " + MAX_BYTES);
        }
        return (int) type.size();
    }

    Contents contents() {
        int size = heldSize(type);
        if (contents == null) {
            try {
                contents = fetch(size);
            } catch (UnmappedException | ValueException e) {
                if (!context.isForTypesOnly()) {
                    throw e;
                }
                return Contents.known(new byte[size]);
            }
        }
        return contents;
    }

    private Contents fetch(int size) {
        if (!(home instanceof InMemory memory)) {
            throw new ValueException(home instanceof Broken broken ? broken.reason() : "value is not available");
        }
        return memory.bitSize() == 0
                ? context.read(memory.address(), size)
                : unpack(context.read(memory.address(), span(memory)), type, memory.bitOffset(), memory.bitSize());
    }

    private static int span(InMemory field) {
        return (field.bitOffset() + field.bitSize() + 7) / 8;
    }

    /** The bytes, all of which must be known. The caller must not change them. */
    public byte[] bytes() {
        Contents all = contents();
        if (!all.isComplete() && !context.isForTypesOnly()) {
            throw new ValueException(
                    all.optimizedOut().isEmpty() ? "value is not available" : "value has been optimized out");
        }
        return all.bytes();
    }

    /** The part that lies {@code offset} bytes in. */
    Value part(Type part, long offset) {
        long size = part.size();
        boolean held = contents != null && offset >= 0 && size >= 0 && size <= contents.bytes().length - offset;
        Contents slice = contents != null && held ? contents.slice(offset, (int) size) : null;
        if (home instanceof InMemory memory) {
            if (!held && contents != null && offset >= 0 && offset < size() && size <= MAX_BYTES) {
                return unavailable(context, part); // Past what a snapshot kept: memory may have changed since.
            }
            Contents start = !held && contents != null && size > MAX_BYTES && offset >= 0 && offset < size()
                    ? contents.slice(Math.min(offset, MAX_BYTES), (int) Math.max(0, MAX_BYTES - offset))
                    : slice;
            return new Value(context, part, new InMemory(context.wrap(memory.address() + offset), 0, 0), start);
        }
        if (home instanceof Broken) {
            return new Value(context, part, home, null);
        }
        if (!held) {
            throw new ValueException("no such vector element");
        }
        Home inner = home;
        if (home instanceof InRegister register) {
            inner = new InRegister(register.register(), register.offset() + (int) offset);
        } else if (home instanceof Described described) {
            inner = new Described(described.location(), described.offset() + offset, described.module());
        }
        return new Value(context, part, inner, slice);
    }

    /** Of a complex number, 0 is the real part and 1 the imaginary. */
    Value complexPart(int index) {
        Type part = type.strip().target();
        return part(part, index * part.size());
    }

    Value member(Type.Member member) {
        if (member.bitSize() == 0) {
            return part(member.type(), member.offset());
        }
        if (member.bitSize() < 0 || member.bitSize() > 128 || member.bitOffset() < 0) {
            throw new ValueException("bit field " + member.name() + " has an impossible size");
        }
        InMemory field = new InMemory(0, (int) (member.bitOffset() % 8), member.bitSize());
        Value holder = part(Types.basic(Kind.UNSIGNED, "", span(field)), member.offset());
        Home where = holder.home instanceof InMemory memory
                ? new InMemory(memory.address(), field.bitOffset(), field.bitSize())
                : holder.home instanceof Broken ? holder.home : NOWHERE;
        Contents raw = holder.contents;
        return new Value(
                context,
                member.type(),
                where,
                raw == null ? null : unpack(raw, member.type(), field.bitOffset(), field.bitSize()));
    }

    private Contents unpack(Contents raw, Type field, int bitOffset, int bitSize) {
        int size = heldSize(field);
        if (!raw.isComplete()) {
            return Contents.missing(size, raw.optimizedOut().isEmpty());
        }
        int shift = context.isBigEndian() ? raw.bytes().length * 8 - bitOffset - bitSize : bitOffset;
        BigInteger bits = Words.toBigInteger(raw.bytes(), context.order(), false)
                .shiftRight(shift)
                .and(Words.mask(bitSize));
        if (Kinds.isSigned(field) && bits.testBit(bitSize - 1)) {
            bits = bits.subtract(BigInteger.ONE.shiftLeft(bitSize));
        }
        return Contents.known(Words.toBytes(bits, size, context.order()));
    }

    /** The bytes as an unsigned number, whatever the type. */
    BigInteger bits() {
        return Words.toBigInteger(bytes(), context.order(), false);
    }

    Real asReal() {
        return kind() == Kind.FLOAT
                ? context.types().floatFormat(type).decode(bits())
                : Real.of(new BigDecimal(asInteger()));
    }

    /** The number that an integer or pointer stands for, or the whole part of a floating one. */
    public BigInteger asInteger() {
        Kind kind = kind();
        if (Kinds.isReference(kind)) {
            return Parts.referent(this).asInteger();
        }
        if (kind == Kind.FLOAT) {
            Real real = asReal();
            if (!real.finite()) {
                throw new ValueException("An infinity or NaN has no integer value.");
            }
            return real.exact().toBigInteger();
        }
        if (!Kinds.isInteger(kind) && kind != Kind.POINTER && kind != Kind.MEMBER_POINTER) {
            throw new ValueException(
                    home instanceof Broken broken ? broken.reason() : "Value can't be converted to integer.");
        }
        return Words.toBigInteger(bytes(), context.order(), Kinds.isSigned(type));
    }

    public long asLong() {
        return asInteger().longValue();
    }

    /** The address that a pointer or integer holds, or where an array or function lies. */
    public long asAddress() {
        return context.wrap(Parts.decay(this).asLong());
    }

    public boolean isTrue() {
        Value scalar = Parts.decay(this);
        if (scalar.kind().isAggregate()) {
            scalar = Views.pointerOf(scalar).orElse(scalar);
        }
        return switch (scalar.kind()) {
            case FLOAT -> !scalar.asReal().isZero();
            case COMPLEX ->
                scalar.complexPart(0).isTrue() || scalar.complexPart(1).isTrue();
            case MEMBER_POINTER ->
                Kinds.isDataMemberPointer(scalar.type)
                        ? Words.signExtend(scalar.asLong(), (int) scalar.size()) != Kinds.NO_MEMBER
                        : scalar.asInteger().signum() != 0;
            default -> scalar.asInteger().signum() != 0;
        };
    }
}
