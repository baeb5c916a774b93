package dev.backstep.cli.look;

import dev.backstep.cli.prompt.Command;
import dev.backstep.cli.prompt.CommandError;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.expr.Workspace;
import dev.backstep.engine.symbols.LoadedSymbol;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Kinds;
import dev.backstep.engine.values.Parts;
import dev.backstep.engine.values.Scalars;
import dev.backstep.engine.values.Strings;
import dev.backstep.engine.values.Value;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalLong;

/** The {@code x} command, which remembers its format, its size and where it left off. */
final class Examiner {
    static final Command COMMAND = DataCommands.takingExpression(
            "x", "[/NFU] [ADDRESS]", """
            Shows memory: N units of size U in format F.
            F is as for print, or i for instructions. U is b (1 byte), h (2), w (4) or g (8). A negative N looks
            backwards. F and U default to the last used, and ADDRESS to where the last x ended. $_ is then the
            last address shown, and $__ its contents.""", (session, text) -> of(session).run(text));

    private final Session session;
    private long lastCount = 1;
    private char lastLetter = 'x';
    private char lastSize = 'w';
    private OptionalLong next = OptionalLong.empty();

    Examiner(Session session) {
        this.session = session;
    }

    static Examiner of(Session session) {
        return session.state(Examiner.class, () -> new Examiner(session));
    }

    /** Has a bare {@code x} start at an address. */
    void pointAt(long address) {
        next = OptionalLong.of(address);
        Context context = session.debugger().context();
        session.debugger()
                .workspace()
                .set("_", Value.of(context, context.types().voidPointer(), address));
    }

    private void run(String arguments) {
        Format typed = Format.parse(arguments);
        Format format = arguments.isEmpty() ? Format.parse("/" + lastCount) : typed;
        lastCount = format.count();
        long address = format.rest().isEmpty()
                ? next.orElseThrow(() -> new CommandError("Argument required (starting display address)."))
                : addressOf(DataCommands.evaluate(session, format.rest()));
        examine(format, address);
        session.repeatAs("x");
    }

    private static long addressOf(Value operand) {
        Value value = Parts.referent(operand);
        return value.kind().isAggregate() ? Parts.addressOf(value).asAddress() : value.asAddress();
    }

    void examine(Format format, long address) {
        Context context = session.debugger().context();
        char letter = format.letter() == Format.UNSET ? lastLetter : format.letter();
        char size = format.size() == Format.UNSET ? usualSize(letter, context) : format.size();
        int unit = 1 << Format.SIZES.indexOf(size);
        long count = Math.abs(format.count());
        boolean backwards = format.count() < 0;
        lastLetter = letter;
        lastSize = letter == 's' ? 'b' : size;
        long start = address;
        long end;
        if (letter == 'i') {
            start = backwards ? instructionsBack(context, address, count) : address;
            end = instructions(context, start, count, backwards ? OptionalLong.of(address) : OptionalLong.empty());
        } else if (letter == 's') {
            if (backwards) {
                throw new CommandError("Strings can be examined only forwards.");
            }
            end = strings(context, start, count, unit == Long.BYTES ? 1 : unit);
        } else {
            start = backwards ? address - count * unit : address;
            end = numbers(context, start, count, unit, letter);
        }
        next = OptionalLong.of(backwards ? start : end);
    }

    private char usualSize(char letter, Context context) {
        return switch (letter) {
            case 'a' -> context.architecture().pointerBytes() == Long.BYTES ? 'g' : 'w';
            case 'f' -> lastSize == 'w' ? 'w' : 'g';
            case 'c', 's' -> 'b';
            default -> lastSize;
        };
    }

    private long numbers(Context context, long start, long count, int unit, char letter) {
        int perLine = Math.min(8, 16 / unit);
        Type type = context.types().named((letter == 'a' ? "uint" : "int") + 8 * unit + "_t");
        for (long shown = 0; shown < count; shown++) {
            session.checkInterrupt();
            Value value = Value.at(context, type, start + shown * unit);
            String label =
                    (shown == 0 ? "" : "\n") + Scalars.address(context, context.wrap(start + shown * unit)) + ":";
            session.print((shown % perLine == 0 ? label : "") + "\t");
            session.print(value.isAvailable() ? Scalars.formatted(value, letter, true) : "<unavailable>");
            if (shown == count - 1) {
                remember(value);
            }
        }
        session.print(count == 0 ? "" : "\n");
        return start + count * unit;
    }

    private void remember(Value last) {
        Workspace workspace = session.debugger().workspace();
        workspace.set("_", Parts.addressOf(last));
        workspace.set("__", Kinds.isInteger(last.type()) ? last : Value.nothing(last.context()));
    }

    private long strings(Context context, long start, long count, int unit) {
        int limit = session.debugger().workspace().options().elements();
        String prefix = unit == 1 ? "" : unit == 2 ? "u" : "U";
        long address = start;
        for (long shown = 0; shown < count; shown++) {
            session.checkInterrupt();
            Strings.Found found = Strings.read(context, address, unit, limit);
            session.println(
                    Scalars.address(context, address) + ":\t" + Strings.quoted(context, found, unit, prefix, limit));
            remember(Value.at(context, Types.arrayOf(context.types().named("char"), 1), address));
            address += found.bytes().length;
            if (!found.trouble().isEmpty()) {
                break;
            }
            address += found.goesOn() ? 0 : unit;
        }
        return address;
    }

    private long instructions(Context context, long start, long count, OptionalLong end) {
        long address = start;
        for (long shown = 0; shown < count && !end.equals(OptionalLong.of(address)); shown++) {
            session.checkInterrupt();
            Instruction instruction = Instruction.at(context, address);
            session.println(Instruction.marker(context, address) + Scalars.address(context, address) + ":\t"
                    + instruction.text());
            pointAt(address);
            if (instruction.bytes().length == 0) {
                break;
            }
            address += instruction.bytes().length;
        }
        return address;
    }

    /** Instructions can be told apart only from a known start, which is that of their function. */
    private long instructionsBack(Context context, long end, long count) {
        long address = context.modules()
                .symbolAt(end - 1)
                .map(LoadedSymbol::address)
                .orElseThrow(() -> new CommandError(
                        "No function precedes that address, so its instructions cannot be told apart."));
        Deque<Long> starts = new ArrayDeque<>();
        while (Long.compareUnsigned(address, end) < 0) {
            session.checkInterrupt();
            starts.addLast(address);
            if (starts.size() > count) {
                starts.removeFirst();
            }
            address += Math.max(1, Instruction.at(context, address).bytes().length);
        }
        return starts.isEmpty() ? end : starts.getFirst();
    }
}
