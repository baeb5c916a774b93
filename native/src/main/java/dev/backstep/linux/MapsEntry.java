package dev.backstep.linux;

import java.util.ArrayList;
import java.util.List;

/**
 * A line of /proc/PID/maps.
 *
 * @param protection the kernel's bits: 1 read, 2 write, 4 execute
 * @param inode 0 for anonymous memory
 * @param name ends in {@link #DELETED} if the file has lost its name
 */
public record MapsEntry(long start, long end, int protection, boolean shared, long offset, long inode, String name) {
    public static final String DELETED = " (deleted)";

    public static List<MapsEntry> parse(String maps) {
        List<MapsEntry> entries = new ArrayList<>();
        for (String line : maps.split("\n", -1)) {
            String[] fields = line.split(" ", 6);
            if (fields.length >= 5) {
                int dash = fields[0].indexOf('-');
                String access = fields[1];
                entries.add(new MapsEntry(
                        Long.parseUnsignedLong(fields[0].substring(0, dash), 16),
                        Long.parseUnsignedLong(fields[0].substring(dash + 1), 16),
                        (access.charAt(0) == 'r' ? 1 : 0)
                                | (access.charAt(1) == 'w' ? 2 : 0)
                                | (access.charAt(2) == 'x' ? 4 : 0),
                        access.charAt(3) == 's',
                        Long.parseUnsignedLong(fields[2], 16),
                        Long.parseUnsignedLong(fields[4]),
                        fields.length > 5 ? fields[5].stripLeading() : ""));
            }
        }
        return entries;
    }
}
