package dev.backstep.engine.values;

import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.target.UnmappedException;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Optional;

/** Reads the program's strings. */
public final class Strings {
    /** Reads stay inside blocks of this size, so that none runs from mapped memory into unmapped. */
    private static final int BLOCK_BYTES = 64;

    private static final byte[] TERMINATOR = new byte[Integer.BYTES];

    /**
     * A string as read, without its terminator.
     *
     * @param goesOn whether the limit cut it short
     * @param trouble what to show in place of the rest, if that could not be read; else empty
     */
    public record Found(byte[] bytes, boolean goesOn, String trouble) {}

    private Strings() {}

    /** Reads up to the terminator, or {@code limit} characters of {@code unit} bytes each. */
    public static Found read(Context context, long address, int unit, int limit) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        long at = address;
        try {
            while (true) {
                int length = Math.max(unit, (BLOCK_BYTES - (int) (at & (BLOCK_BYTES - 1))) / unit * unit);
                Contents block = context.noting(new ArrayList<>()).read(at, length);
                for (int i = 0; i < length; i += unit) {
                    int missing = block.unavailable().nextSetBit(i);
                    if (missing >= 0 && missing < i + unit) {
                        return new Found(text.toByteArray(), false, "<unavailable>");
                    }
                    boolean ends = Arrays.equals(block.bytes(), i, i + unit, TERMINATOR, 0, unit);
                    if (ends || text.size() / unit >= limit) {
                        return new Found(text.toByteArray(), !ends, "");
                    }
                    text.write(block.bytes(), i, unit);
                }
                at = context.wrap(at + length);
            }
        } catch (UnmappedException e) {
            boolean full = text.size() / unit >= limit;
            return new Found(text.toByteArray(), false, full ? "" : "<error: " + e.getMessage() + ">");
        } finally {
            context.note(address, text.size() + (long) unit);
        }
    }

    /** A string that was read, in quotes. */
    public static String quoted(Context context, Found found, int unit, String prefix, int limit) {
        if (found.bytes().length == 0 && !found.trouble().isEmpty()) {
            return found.trouble();
        }
        return Quoting.string(characters(context, found.bytes(), unit), unit, prefix, limit, found.goesOn())
                + found.trouble();
    }

    private static int[] characters(Context context, byte[] bytes, int unit) {
        if (unit == 1) {
            return Quoting.decodeUtf8(bytes);
        }
        int[] units = new int[bytes.length / unit];
        for (int i = 0; i < units.length; i++) {
            units[i] = (int) Words.toLong(Arrays.copyOfRange(bytes, i * unit, (i + 1) * unit), context.order());
        }
        return unit == 2 ? new String(units, 0, units.length).codePoints().toArray() : units;
    }

    /** The text of a character pointer, a character array or a library string. Wide text is turned into UTF-8. */
    public static byte[] bytesOf(Value operand) {
        Stored text = stored(operand);
        return text.unit() == 1
                ? text.bytes()
                : Quoting.encodeUtf8(characters(operand.context(), text.bytes(), text.unit()));
    }

    /** How many characters of its own width such a text has. */
    public static int lengthOf(Value operand) {
        Stored text = stored(operand);
        return text.bytes().length / text.unit();
    }

    private record Stored(byte[] bytes, int unit) {}

    private static Stored stored(Value operand) {
        Value value = Parts.referent(operand);
        Optional<View> view = Views.of(value).filter(found -> found.shape() == View.Shape.TEXT);
        if (view.isPresent()) {
            Value text = view.get().text();
            return new Stored(text.bytes(), unitOf(text.type().target()));
        }
        Type element = value.type().strip().target();
        int unit = unitOf(element);
        if (value.kind() == Kind.ARRAY
                && value.size() > 0
                && value.size() <= Value.MAX_BYTES
                && element.size() == unit) {
            byte[] all = value.contents().bytes();
            int end = 0;
            while (end + unit <= all.length && !Arrays.equals(all, end, end + unit, TERMINATOR, 0, unit)) {
                end += unit;
            }
            // The terminator must be known too.
            byte[] bytes = value.part(Types.arrayOf(element, Math.min(end + unit, all.length) / unit), 0)
                    .bytes();
            return new Stored(Arrays.copyOf(bytes, end), unit);
        }
        if (value.context().isForTypesOnly()) {
            return new Stored(new byte[0], unit);
        }
        long address = value.asAddress();
        Found found = read(value.context(), address, unit, Value.MAX_BYTES / unit);
        if (found.goesOn()) {
            throw new ValueException("The string is longer than the limit of " + Value.MAX_BYTES + " bytes.");
        }
        if (found.trouble().startsWith("<error")) {
            throw new UnmappedException(address + found.bytes().length);
        }
        if (!found.trouble().isEmpty()) {
            throw new ValueException("value is not available");
        }
        return new Stored(found.bytes(), unit);
    }

    private static int unitOf(Type element) {
        return Kinds.characterPrefix(element) == null ? 1 : (int) Math.max(1, element.size());
    }
}
