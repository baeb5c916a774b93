package dev.backstep.journal.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.LocalDate;

/** The names, version and limits of the format. */
public final class Layout {
    public static final int VERSION = 1;
    public static final int PAGE_BYTES = 4096;
    /** The most that one excerpt holds, before compression. */
    public static final int MAX_PIECE_BYTES = 2 << 20;
    /** The most that one entry holds, stored files aside. */
    public static final int MAX_ENTRY_BYTES = 128 << 20;

    public static final int MAX_SEGMENT_CHUNKS = 1024;
    public static final int MAX_REGISTER_WORDS = 2048;
    public static final int MAX_CYCLES = 256;
    /** Positions and event counts stay far enough from overflow to be added freely. */
    public static final long MAX_POSITION = 1L << 60;

    public static final int MARK_BYTES = 16;

    private static final byte[] MAGIC = "BACKSTEP".getBytes(StandardCharsets.US_ASCII);
    private static final String CYCLE_SUFFIX = "F.cq4";

    private Layout() {}

    public static Path catalogue(Path folder) {
        return folder.resolve("catalogue");
    }

    public static Path history(Path folder) {
        return folder.resolve("history");
    }

    public static Path catalogueFile(Path folder) {
        return cycleFile(catalogue(folder), 0);
    }

    /** Chronicle names a cycle after its day; ours count up from 1970-01-01. */
    public static Path cycleFile(Path queue, int cycle) {
        return queue.resolve(
                LocalDate.ofEpochDay(cycle).toString().replace("-", "").concat(CYCLE_SUFFIX));
    }

    /** The cycle that a file holds, or -1. */
    public static int cycleOf(Path file) {
        String name = String.valueOf(file.getFileName());
        int end = name.length() - CYCLE_SUFFIX.length();
        if (end < 8 || !name.endsWith(CYCLE_SUFFIX)) {
            return -1;
        }
        try {
            long date = Long.parseLong(name, 0, end, 10);
            long day = LocalDate.of(Math.toIntExact(date / 10_000), (int) (date / 100 % 100), (int) (date % 100))
                    .toEpochDay();
            return Math.toIntExact(Math.max(-1, day));
        } catch (NumberFormatException | DateTimeException | ArithmeticException e) {
            return -1;
        }
    }

    /** The catalogue's first excerpt, which keeps this shape in every version. */
    public static byte[] formatMark(int version) {
        ByteBuffer mark = ByteBuffer.allocate(MARK_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        mark.put(MAGIC).putInt(version);
        return mark.putInt(Head.checksum(mark.array(), 0, mark.position())).array();
    }

    /** The version that a format mark claims. */
    public static int versionOf(byte[] mark) {
        return ByteBuffer.wrap(mark).order(ByteOrder.LITTLE_ENDIAN).getInt(MAGIC.length);
    }
}
