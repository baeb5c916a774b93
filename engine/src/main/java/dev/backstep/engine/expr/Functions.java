package dev.backstep.engine.expr;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.values.Arithmetic;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Parts;
import dev.backstep.engine.values.Strings;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.Views;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** The calls that an expression may make. No code of the program is ever run: these only read its memory. */
final class Functions {
    private record Known(int arity, String result, ToLongFunction<List<Value>> body) {}

    private static final Map<String, Known> KNOWN = Map.of(
            "strlen", new Known(1, "unsigned long", values -> Strings.lengthOf(values.get(0))),
            "$_strlen", new Known(1, "int", values -> Strings.lengthOf(values.get(0))),
            "strcmp", new Known(2, "int", values -> order(text(values, 0), text(values, 1))),
            "$_streq", new Known(2, "int", values -> order(text(values, 0), text(values, 1)) == 0 ? 1 : 0),
            "strncmp", new Known(3, "int", values -> order(start(values, 0), start(values, 1))),
            "memcmp", new Known(3, "int", values -> order(block(values, 0), block(values, 1))),
            "$_memeq", new Known(3, "int", values -> order(block(values, 0), block(values, 1)) == 0 ? 1 : 0),
            "$_isvoid", new Known(1, "int", values -> values.get(0).kind() == Type.Kind.VOID ? 1 : 0));

    private Functions() {}

    static Node call(String name, List<Node> arguments) {
        Known known = KNOWN.get(name);
        if (known == null) {
            throw new ValueException("The program's functions cannot be called. These can: "
                    + String.join(", ", KNOWN.keySet().stream().sorted().toList()) + ".");
        }
        if (arguments.size() != known.arity()) {
            throw new ValueException(
                    "Too " + (arguments.size() < known.arity() ? "few" : "many") + " arguments in function call.");
        }
        return at -> {
            List<Value> values =
                    arguments.stream().map(each -> each.evaluate(at)).toList();
            return Value.of(
                    at.context(),
                    at.context().types().named(known.result()),
                    known.body().applyAsLong(values));
        };
    }

    /** The observers of library containers and smart pointers. */
    static Value method(Value operand, String name, boolean arrow) {
        Value object = arrow ? Parts.dereference(operand) : Parts.referent(operand);
        Context context = object.context();
        ValueException refusal = new ValueException("The program's functions cannot be called. Of library containers "
                + "and smart pointers, these can: size, length, len, empty, front, back, get.");
        if (name.equals("get")) {
            return Views.pointerOf(object).orElseThrow(() -> refusal);
        }
        long length = Views.lengthOf(object).orElseThrow(() -> refusal);
        return switch (name) {
            case "size", "length", "len" -> Value.of(context, context.types().named("unsigned long"), length);
            case "empty" -> Arithmetic.truth(context, length == 0);
            case "front" -> Parts.element(object, 0);
            case "back" -> Parts.element(object, length - 1);
            default -> throw refusal;
        };
    }

    private static byte[] text(List<Value> values, int index) {
        return Strings.bytesOf(values.get(index));
    }

    private static int count(List<Value> values) {
        long count = values.get(2).asLong();
        if (count < 0 || count > Value.MAX_BYTES) {
            throw new ValueException("At most " + Value.MAX_BYTES + " bytes can be compared.");
        }
        return (int) count;
    }

    private static byte[] start(List<Value> values, int index) {
        byte[] text = text(values, index);
        return Arrays.copyOf(text, Math.min(text.length, count(values)));
    }

    private static byte[] block(List<Value> values, int index) {
        Value value = Parts.referent(values.get(index));
        int count = count(values);
        if (value.kind() == Type.Kind.ARRAY && value.address().isEmpty() && value.size() >= count) {
            return Arrays.copyOf(value.bytes(), count);
        }
        Context context = value.context();
        return Value.at(context, Types.arrayOf(context.types().named("char"), count), value.asAddress())
                .bytes();
    }

    private static int order(byte[] first, byte[] second) {
        return Integer.signum(Arrays.compareUnsigned(first, second));
    }
}
