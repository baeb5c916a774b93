package dev.backstep.journal.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The fixed start of an excerpt. It has a checksum of its own, so that a reader can pass over the body.
 *
 * @param journal a random number that all excerpts of one journal share
 * @param serial counts the excerpts of one file
 * @param last whether the excerpt ends its entry
 */
public record Head(
        long journal,
        int serial,
        Label label,
        boolean compressed,
        boolean last,
        int rawBytes,
        int storedBytes,
        int bodyChecksum) {
    public static final int BYTES = 56;

    private static final int COMPRESSED = 1;
    private static final int LAST = 2;

    public byte[] encode() {
        ByteBuffer out = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);
        out.putInt(0).putInt(bodyChecksum).putLong(journal).putInt(serial);
        out.putShort((short) label.kind()).putShort((short) ((compressed ? COMPRESSED : 0) | (last ? LAST : 0)));
        out.putInt(rawBytes).putInt(storedBytes);
        out.putLong(label.a()).putLong(label.b()).putLong(label.c());
        return out.putInt(0, checksum(out.array(), Integer.BYTES, BYTES - Integer.BYTES))
                .array();
    }

    /** Null if the checksum or the sizes are wrong. */
    public static @Nullable Head decode(byte[] bytes, int offset) {
        ByteBuffer in = ByteBuffer.wrap(bytes, offset, BYTES).order(ByteOrder.LITTLE_ENDIAN);
        if (in.getInt() != checksum(bytes, offset + Integer.BYTES, BYTES - Integer.BYTES)) {
            return null;
        }
        int bodyChecksum = in.getInt();
        long journal = in.getLong();
        int serial = in.getInt();
        int kind = Short.toUnsignedInt(in.getShort());
        int flags = Short.toUnsignedInt(in.getShort());
        int raw = in.getInt();
        int stored = in.getInt();
        Label label = new Label(kind, in.getLong(), in.getLong(), in.getLong());
        boolean compressed = (flags & COMPRESSED) != 0;
        boolean sound = flags <= (COMPRESSED | LAST)
                && stored >= 0
                && raw <= Layout.MAX_PIECE_BYTES
                && (compressed ? stored < raw : stored == raw);
        return sound
                ? new Head(journal, serial, label, compressed, (flags & LAST) != 0, raw, stored, bodyChecksum)
                : null;
    }

    public static int checksum(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
