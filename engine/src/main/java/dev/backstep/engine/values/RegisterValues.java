package dev.backstep.engine.values;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Registers as values, as a frame sees them. */
public final class RegisterValues {
    /** The element types by which a vector register can be seen. */
    private static final List<String> LANES =
            List.of("bfloat16", "half", "float", "double", "int8_t", "int16_t", "int32_t", "int64_t", "int128_t");

    private static final int NAME_COLUMNS = 15;
    private static final int VALUE_COLUMNS = 20;

    private record Lanes(Type target, long count) implements Type {
        @Override
        public Kind kind() {
            return Kind.ARRAY;
        }

        @Override
        public String name() {
            return "";
        }

        @Override
        public long size() {
            return target.size() * count;
        }

        @Override
        public boolean isVector() {
            return true;
        }
    }

    private record Vector(String name, long size, List<Member> members) implements Type {
        @Override
        public Kind kind() {
            return Kind.UNION;
        }
    }

    private RegisterValues() {}

    public static Value of(Context context, Register register) {
        Type type = typeOf(context.types(), register);
        Contents contents = context.frame().register(register);
        return contents.optimizedOut().isEmpty()
                ? heldIn(context, register, type, contents)
                : new Value(context, type, new Value.NotSaved(), contents);
    }

    static Optional<Register> withDwarfNumber(Context context, int number) {
        return context.architecture().registers().byDwarfNumber(number);
    }

    /** A value that the frame keeps in a register, which a callee may have saved in memory. */
    static Value heldIn(Context context, Register register, Type type, Contents contents) {
        boolean low = register.type() != Register.Type.VECTOR && register.type() != Register.Type.FLOAT;
        int offset = context.isBigEndian() && low ? (int) Math.max(0, register.size() - type.size()) : 0;
        if (context.frame().activationsInside() == 0) {
            return new Value(context, type, new Value.InRegister(register, offset), contents);
        }
        Location location = context.frame().registerLocation(register);
        if (location instanceof Location.InMemory saved) {
            context.note(saved.address() + offset, type.size());
            return new Value(context, type, new Value.InMemory(saved.address() + offset, 0, 0), contents);
        }
        return location instanceof Location.InRegister live
                ? new Value(context, type, new Value.InRegister(holder(context, register, live), offset), contents)
                : Value.of(context, type, contents);
    }

    /** A callee may have moved its caller's register to another. */
    private static Register holder(Context context, Register register, Location.InRegister live) {
        int own = context.architecture().registers().dwarfNumber(register);
        return own < 0 || own == live.dwarfNumber()
                ? register
                : withDwarfNumber(context, live.dwarfNumber()).orElse(register);
    }

    static void write(Context context, Value.InRegister place, byte[] bytes) {
        Register register = place.register();
        if (!register.isWritable()) {
            throw new ValueException("This value in $" + register.name() + " cannot be changed.");
        }
        long[] words = context.target().registers(context.thread()).words().clone();
        byte[] whole = register.read(words);
        System.arraycopy(bytes, 0, whole, place.offset(), Math.min(bytes.length, whole.length - place.offset()));
        register.write(words, whole, 0);
        context.target().writeRegisters(context.thread(), words);
    }

    private static Type typeOf(BuiltinTypes types, Register register) {
        int size = register.size();
        return switch (register.type()) {
            case INTEGER -> Types.basic(Kind.SIGNED, "int" + 8 * size + "_t", size);
            case UNSIGNED -> Types.basic(Kind.UNSIGNED, "uint" + 8 * size + "_t", size);
            case DATA_POINTER -> types.voidPointer();
            case CODE_POINTER -> types.pointerTo(BuiltinTypes.PROCEDURE);
            case FLAGS -> new FlagsType(register.name() + "_flags", size, register.flags());
            case FLOAT -> types.named(size == Float.BYTES ? "float" : "double");
            case X87_EXTENDED -> Types.basic(Kind.FLOAT, "i387_ext", size);
            case VECTOR -> vectorType(types, size);
        };
    }

    private static Type vectorType(BuiltinTypes types, int size) {
        List<Type.Member> members = new ArrayList<>();
        for (String lane : LANES) {
            Type element = types.named(lane);
            long count = size / element.size();
            if (count > 1) {
                String name = "v" + count + "_" + lane.replace("_t", "");
                members.add(new Type.Member(name, new Lanes(element, count), 0, 0, Type.Access.PUBLIC, false));
            }
        }
        types.find("uint" + 8 * size + "_t")
                .ifPresent(whole ->
                        members.add(new Type.Member("uint" + 8 * size, whole, 0, 0, Type.Access.PUBLIC, false)));
        return new Vector("vec" + 8 * size, size, members);
    }

    /** A line of {@code info registers}: the name, then the contents in hexadecimal and in their natural form. */
    public static String line(Context context, String name, Register register) {
        Value value = of(context, register);
        String start = padded(name, NAME_COLUMNS);
        String missing = Scalars.missing(value);
        if (!missing.isEmpty()) {
            return start + missing;
        }
        ValuePrinter natural = new ValuePrinter(context, PrintOptions.DEFAULT);
        String hexadecimal = new ValuePrinter(context, PrintOptions.DEFAULT.withFormat('x')).printNested(value);
        if (value.kind() == Kind.FLOAT) {
            return start + padded(natural.printNested(value), VALUE_COLUMNS) + "(raw "
                    + Scalars.formatted(value, 'z', true) + ")";
        }
        return value.kind() == Kind.UNION
                ? start + hexadecimal
                : start + padded(hexadecimal, VALUE_COLUMNS) + natural.printNested(value);
    }

    private static String padded(String text, int columns) {
        return text + " ".repeat(Math.max(1, columns - text.length()));
    }
}
