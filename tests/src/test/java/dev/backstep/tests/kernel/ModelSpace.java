package dev.backstep.tests.kernel;

import dev.backstep.journal.Event;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** An address space in the plainest terms, which shares no code with the recorder or the replayer. */
final class ModelSpace {
    static final int PAGE = 4096;
    /** Stands for a page that the journal does not claim to know. */
    static final byte[] UNKNOWN = new byte[PAGE];

    private static final byte[] ZEROS = new byte[PAGE];
    private static final int RECENT = 256;

    record Backing(ByteBuffer content, boolean known, Map<Long, byte[]> pages) {
        byte[] page(long offset) {
            return pages.computeIfAbsent(offset, unused -> {
                byte[] page = new byte[PAGE];
                if (offset < content.limit()) {
                    content.get((int) offset, page, 0, (int) Math.min(PAGE, content.limit() - offset));
                }
                return page;
            });
        }
    }

    /** It starts at its key. The backing is null for private zeros. */
    private record Area(long length, int protection, boolean shared, Backing backing, long offset, String name) {
        Area part(long from, long bytes) {
            return new Area(bytes, protection, shared, backing, offset + from, name);
        }
    }

    private final TreeMap<Long, Area> areas = new TreeMap<>();
    private final TreeMap<Long, byte[]> privatePages = new TreeMap<>();
    // A small cache of look-ups, emptied by every change to the mappings.
    private final long[] recentAddresses = new long[RECENT];
    private byte[][] recentToRead = new byte[RECENT][];
    private byte[][] recentToWrite = new byte[RECENT][];

    void copy(ModelSpace parent) {
        areas.putAll(parent.areas);
        parent.privatePages.forEach(
                (address, page) -> privatePages.put(address, page == UNKNOWN ? page : page.clone()));
    }

    void map(Event.Mapped event, Backing backing) {
        unmap(event.address(), event.length());
        areas.put(
                event.address(),
                new Area(event.length(), event.protection(), event.shared(), backing, event.offset(), event.name()));
    }

    void unmap(long address, long length) {
        cut(address, length).clear();
        discard(address, length);
    }

    void protect(long address, long length, int protection) {
        cut(address, length)
                .replaceAll(
                        (start, a) -> new Area(a.length(), protection, a.shared(), a.backing(), a.offset(), a.name()));
    }

    void discard(long address, long length) {
        privatePages.subMap(address, address + length).clear();
        forgetRecent();
    }

    void move(long from, long to, long length) {
        Map<Long, Area> movedAreas = new HashMap<>(cut(from, length));
        Map<Long, byte[]> movedPages = new HashMap<>(privatePages.subMap(from, from + length));
        unmap(from, length);
        unmap(to, length);
        movedAreas.forEach((start, area) -> areas.put(start - from + to, area));
        movedPages.forEach((start, page) -> privatePages.put(start - from + to, page));
    }

    /** Null if it is not mapped. */
    byte[] pageToRead(long address) {
        int slot = slotOf(address);
        if (recentToRead[slot] == null) {
            Map.Entry<Long, Area> entry = areaAt(address);
            if (entry == null) {
                return null;
            }
            Backing backing = entry.getValue().backing();
            byte[] page = privatePages.get(address);
            if (page == null) {
                long offset = entry.getValue().offset() + address - entry.getKey();
                page = backing == null ? ZEROS : backing.known() ? backing.page(offset) : UNKNOWN;
            }
            recentToRead[slot] = page;
        }
        return recentToRead[slot];
    }

    /** Null if it is not mapped writable. */
    byte[] pageToWrite(long address) {
        int slot = slotOf(address);
        if (recentToWrite[slot] == null) {
            Map.Entry<Long, Area> entry = areaAt(address);
            if (entry == null || (entry.getValue().protection() & 2) == 0) {
                return null;
            }
            byte[] page = pageToRead(address);
            if (page != UNKNOWN && !entry.getValue().shared() && !privatePages.containsKey(address)) {
                page = page.clone();
                privatePages.put(address, page);
            }
            recentToRead[slot] = page;
            recentToWrite[slot] = page;
        }
        return recentToWrite[slot];
    }

    String nameAt(long address) {
        return areaAt(address).getValue().name();
    }

    /** The private pages that were written, and the first page of each shared mapping. */
    Set<Long> writtenPages() {
        Set<Long> pages = new TreeSet<>(privatePages.keySet());
        areas.forEach((start, area) -> {
            if (area.shared()) {
                pages.add(start);
            }
        });
        return pages;
    }

    Set<Long> pagesWorthComparing(long limit) {
        Set<Long> pages = writtenPages();
        areas.forEach((start, area) -> {
            for (long at = 0;
                    (area.protection() & 2) != 0 && area.length() <= limit && at < area.length();
                    at += PAGE) {
                pages.add(start + at);
            }
        });
        return pages;
    }

    private int slotOf(long address) {
        int slot = (int) (address >>> 12) & (RECENT - 1);
        if (recentAddresses[slot] != address) {
            recentAddresses[slot] = address;
            recentToRead[slot] = null;
            recentToWrite[slot] = null;
        }
        return slot;
    }

    private void forgetRecent() {
        recentToRead = new byte[RECENT][];
        recentToWrite = new byte[RECENT][];
    }

    private Map.Entry<Long, Area> areaAt(long address) {
        Map.Entry<Long, Area> entry = areas.floorEntry(address);
        return entry != null && address - entry.getKey() < entry.getValue().length() ? entry : null;
    }

    private Map<Long, Area> cut(long address, long length) {
        for (long edge : new long[] {address, address + length}) {
            Map.Entry<Long, Area> entry = areaAt(edge);
            if (entry != null && entry.getKey() < edge) {
                long head = edge - entry.getKey();
                areas.put(edge, entry.getValue().part(head, entry.getValue().length() - head));
                areas.put(entry.getKey(), entry.getValue().part(0, head));
            }
        }
        forgetRecent();
        return areas.subMap(address, address + length);
    }
}
