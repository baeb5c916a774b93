package dev.backstep.engine.frames;

import dev.backstep.arch.Register;
import dev.backstep.dwarf.model.Location;
import java.nio.ByteOrder;

/** Fetches the bytes of a location, as one activation sees them. */
record LocationReader(Activation frame) {
    /** Reads {@code size} bytes from {@code offset} into the object. Of a register alone, the object ends there. */
    Contents read(Location location, long offset, int size) {
        if (location instanceof Location.InMemory memory) {
            return frame.thread.memory(memory.address() + offset, size);
        } else if (location instanceof Location.Known known) {
            return Contents.known(known.bytes()).slice(offset, size);
        } else if (location instanceof Location.InRegister in) {
            Contents register = frame.register(in.dwarfNumber(), offset + size);
            return (isRightAligned(in) ? lowPart(register, offset + size) : register).slice(offset, size);
        } else if (location instanceof Location.Pieces pieces) {
            return assemble(pieces, offset, size);
        }
        return Contents.missing(size, location instanceof Location.Unavailable);
    }

    private boolean isBigEndian() {
        return frame.thread.architecture().byteOrder().equals(ByteOrder.BIG_ENDIAN);
    }

    /** On a big-endian CPU a short integer lies at the end of its register, but a short float at the start. */
    private boolean isRightAligned(Location.InRegister in) {
        return isBigEndian()
                && frame.thread
                        .architecture()
                        .registers()
                        .byDwarfNumber(in.dwarfNumber())
                        .filter(register ->
                                register.type() == Register.Type.FLOAT || register.type() == Register.Type.VECTOR)
                        .isEmpty();
    }

    /** A value smaller than its register lies at the less significant end. */
    private static Contents lowPart(Contents register, long size) {
        int spare = (int) Math.max(0, register.bytes().length - size);
        return register.slice(spare, register.bytes().length - spare);
    }

    private Contents assemble(Location.Pieces whole, long offset, int size) {
        Contents result = Contents.blank(size);
        long wantedStart = 8 * offset;
        long wantedEnd = wantedStart + 8L * size;
        long start = 0;
        for (Location.Piece piece : whole.pieces()) {
            long from = Math.max(start, wantedStart);
            long to = Math.min(start + piece.bitSize(), wantedEnd);
            if (from < to) {
                copy(piece, from - start, to - from, result, from - wantedStart);
            }
            start += piece.bitSize();
        }
        if (start < wantedEnd) {
            result.optimizedOut().set((int) ((Math.max(start, wantedStart) - wantedStart + 7) / 8), size);
        }
        return result;
    }

    private void copy(Location.Piece piece, long skipped, long bits, Contents into, long at) {
        Contents source;
        long first;
        if (piece.location() instanceof Location.InRegister in) {
            source = frame.register(in.dwarfNumber(), (piece.bitOffset() + piece.bitSize()) / 8);
            first = skipped
                    + (isRightAligned(in)
                            ? 8L * source.bytes().length - piece.bitSize() - piece.bitOffset()
                            : piece.bitOffset());
            first = Math.max(0, first);
            source = source.slice(first / 8, (int) ((first % 8 + bits + 7) / 8));
        } else {
            first = skipped + piece.bitOffset();
            source = read(piece.location(), first / 8, (int) ((first % 8 + bits + 7) / 8));
        }
        for (long i = 0; i < bits; i++) {
            long from = first % 8 + i;
            int sourceByte = (int) (from / 8);
            int targetByte = (int) ((at + i) / 8);
            if (source.optimizedOut().get(sourceByte)) {
                into.optimizedOut().set(targetByte);
            } else if (source.unavailable().get(sourceByte)) {
                into.unavailable().set(targetByte);
            } else if ((source.bytes()[sourceByte] & mask(from)) != 0) {
                into.bytes()[targetByte] = (byte) (into.bytes()[targetByte] | mask(at + i));
            }
        }
    }

    private int mask(long bit) {
        return isBigEndian() ? 0x80 >> (bit % 8) : 1 << (bit % 8);
    }
}
