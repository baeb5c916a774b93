package dev.backstep.replay;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Retention;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;

/**
 * Runs random accesses and mapping changes on a plain model of the kernel's page tables, and journals them in very many
 * small segments. It notes what memory held along the way, and when a watched range was written and read.
 */
final class RandomMachine {
    static final long BASE = 0x7f00_0000_0000L;
    static final int PAGE = 4096;
    static final long WATCHED = BASE + PAGE - 3;
    static final int WATCHED_BYTES = 7;

    private static final int PAGES = 5;
    private static final int OBJECTS = 2;

    /** What a range held at a position; null if it was not mapped. */
    record Probe(long position, int space, long address, int length, byte[] expected) {}

    /** A mapped page: an object's, with a private copy once that is written. */
    private static final class Entry {
        byte[] object;
        boolean shared;
        byte[] own;

        Entry(byte[] object, boolean shared, byte[] own) {
            this.object = object;
            this.shared = shared;
            this.own = own;
        }

        byte[] bytes(boolean writing) {
            own = writing && !shared && own == null ? object.clone() : own;
            return own != null ? own : object;
        }
    }

    final List<Probe> probes = new ArrayList<>();
    /** The positions just after an instruction or a system call accessed the watched bytes of space 1. */
    final TreeSet<Long> writes = new TreeSet<>();

    final TreeSet<Long> reads = new TreeSet<>();
    /** The positions at which a mapping or a file changed, which may count as a write too. */
    final TreeSet<Long> remappings = new TreeSet<>();

    final Journal journal;

    private final Random random;
    private final HandmadeJournal out;
    private final List<Entry[]> spaces = new ArrayList<>();
    private final byte[][][] objects = new byte[OBJECTS][PAGES][PAGE];

    RandomMachine(Path folder, long seed, Retention retention) {
        random = new Random(seed);
        out = new HandmadeJournal(folder, retention);
        for (int object = 0; object < OBJECTS; object++) {
            ByteBuffer file = ByteBuffer.allocate(PAGES * PAGE);
            for (byte[] page : objects[object]) {
                random.nextBytes(page);
                file.put(page);
            }
            out.event(new Event.ObjectCreated(object + 1, out.writer.addContent(file.flip()), false));
        }
        spaces.add(new Entry[PAGES]);
        for (int page = 0; page < PAGES; page++) {
            map(1, page, 1);
        }
        for (int step = 0; step < 3000; step++) {
            int space = 1 + random.nextInt(spaces.size());
            for (int burst = random.nextInt(3); burst >= 0; burst--) {
                access(space);
            }
            if (random.nextInt(12) == 0) {
                happen(space);
            }
            if (random.nextInt(20) == 0) {
                out.endSegment();
            }
            probe(1 + random.nextInt(spaces.size()));
        }
        storeFinalImages();
        journal = out.finish();
    }

    private void access(int space) {
        int kind = random.nextInt(40);
        int length = kind < 2 ? 1 + random.nextInt(kind == 0 ? 2 * PAGE : 100) : 1 + random.nextInt(8);
        long address = address();
        long source = address();
        if (!isPlain(space, address, length) || (kind == 1 && !isMapped(space, source, length))) {
            out.idle(space);
        } else if (kind == 0) {
            byte[] pattern = bytes(1 + random.nextInt(8));
            out.fill(space, address, pattern, length);
            for (int i = 0; i < length; i++) {
                put(space, address + i, pattern[i % pattern.length]);
            }
        } else if (kind == 1) {
            copy(space, address, source, length);
        } else if (kind < 22) {
            out.load(space, address, read(space, address, length));
            note(reads, space, address, length);
        } else {
            byte[] bytes = bytes(length);
            int mask = kind < 26 ? random.nextInt(256) : 255;
            out.store(space, address, bytes, mask);
            for (int i = 0; i < length; i++) {
                if ((mask >> i & 1) != 0) {
                    put(space, address + i, bytes[i]);
                }
            }
        }
    }

    /** Byte by byte, so a copy onto itself repeats. One between two mappings of a page is left out. */
    private void copy(int space, long to, long from, int length) {
        if (to / PAGE != from / PAGE || to % PAGE + length > PAGE || from % PAGE + length > PAGE) {
            out.idle(space);
            return;
        }
        byte[] bytes = new byte[length];
        for (int i = 0; i < length; i++) {
            bytes[i] = i >= to - from && to > from ? bytes[(int) (i - (to - from))] : read(space, from + i, 1)[0];
        }
        out.copy(space, to, from, bytes);
        note(reads, space, from, length);
        for (int i = 0; i < length; i++) {
            put(space, to + i, bytes[i]);
        }
    }

    private void happen(int space) {
        Entry[] table = spaces.get(space - 1);
        int page = random.nextInt(PAGES);
        int other = random.nextInt(PAGES);
        int kind = random.nextInt(12);
        long address = address();
        byte[] bytes = bytes(1 + random.nextInt(30));
        if (kind < 4 && isPlain(space, address, bytes.length)) {
            out.event(new Event.MemoryWritten(space, space, address, bytes, out.position(), Event.Writer.SYSCALL));
            for (int i = 0; i < bytes.length; i++) {
                put(space, address + i, bytes[i]);
            }
            return;
        }
        remappings.add(out.position());
        if (kind == 4) {
            out.event(new Event.Unmapped(space, at(page), PAGE));
            table[page] = null;
        } else if (kind == 5 && table[page] != null) {
            out.event(new Event.Discarded(space, at(page), PAGE));
            table[page].own = null;
        } else if (kind == 6 && table[page] != null && page != other) {
            out.event(new Event.Moved(space, at(page), at(other), PAGE));
            table[other] = table[page];
            table[page] = null;
        } else if (kind == 7 && spaces.size() < 4) {
            Entry[] copy = new Entry[PAGES];
            for (int i = 0; i < PAGES; i++) {
                Entry entry = table[i];
                copy[i] = entry == null
                        ? null
                        : new Entry(entry.object, entry.shared, entry.own == null ? null : entry.own.clone());
            }
            spaces.add(copy);
            out.start(spaces.size(), space);
        } else if (kind == 8) {
            int object = random.nextInt(OBJECTS);
            int offset = random.nextBoolean() ? random.nextInt(20) : PAGE - bytes.length;
            out.event(new Event.ObjectWritten(object + 1, (long) page * PAGE + offset, bytes));
            System.arraycopy(bytes, 0, objects[object][page], offset, bytes.length);
        } else if (kind > 9 || table[page] == null) {
            map(space, page, Math.min(PAGES - page, 1 + random.nextInt(2)));
        }
    }

    private void map(int space, int page, int count) {
        int object = random.nextInt(OBJECTS + 1);
        boolean shared = object != 0 && random.nextBoolean();
        int from = random.nextInt(2);
        out.event(new Event.Mapped(space, at(page), (long) count * PAGE, 3, shared, object, (long) from * PAGE, ""));
        for (int i = 0; i < count; i++) {
            spaces.get(space - 1)[page + i] =
                    new Entry(object == 0 ? new byte[PAGE] : objects[object - 1][from + i], shared, null);
        }
    }

    private void storeFinalImages() {
        out.endChunk();
        for (int space = 1; space <= spaces.size(); space++) {
            for (int page = 0; page < PAGES; page++) {
                if (isMapped(space, at(page), PAGE) && random.nextBoolean()) {
                    out.writer.finalImage(space, at(page), ByteBuffer.wrap(read(space, at(page), PAGE)));
                }
            }
        }
    }

    private void probe(int space) {
        long address = address();
        int length = 1 + random.nextInt(random.nextInt(30) == 0 ? 2 * PAGE : 24);
        byte[] expected = isMapped(space, address, length) ? read(space, address, length) : null;
        probes.add(new Probe(out.position(), space, address, length, expected));
    }

    /** Mostly near a page's edge, so that accesses meet; now and then anywhere, so that some bytes lie long untouched. */
    private long address() {
        return at(random.nextInt(PAGES)) + (random.nextInt(4) == 0 ? random.nextInt(300) : random.nextInt(48) - 24);
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    private static long at(int page) {
        return BASE + (long) page * PAGE;
    }

    private Entry entry(int space, long address) {
        return address < BASE || address >= at(PAGES) ? null : spaces.get(space - 1)[(int) ((address - BASE) / PAGE)];
    }

    private boolean isMapped(int space, long address, int length) {
        for (long page = address & -PAGE; page < address + length; page += PAGE) {
            if (entry(space, page) == null) {
                return false;
            }
        }
        return true;
    }

    /** Mapped, and not both a page and a private view of it: nothing says which one access would write first. */
    private boolean isPlain(int space, long address, int length) {
        IdentityHashMap<byte[], Boolean> shared = new IdentityHashMap<>();
        for (long page = address & -PAGE; page < address + length; page += PAGE) {
            Entry entry = entry(space, page);
            if (entry == null || shared.computeIfAbsent(entry.object, unused -> entry.shared) != entry.shared) {
                return false;
            }
        }
        return true;
    }

    private byte[] read(int space, long address, int length) {
        byte[] bytes = new byte[length];
        for (int i = 0; i < length; i++) {
            bytes[i] = entry(space, address + i).bytes(false)[(int) ((address + i) % PAGE)];
        }
        return bytes;
    }

    private void put(int space, long address, byte value) {
        entry(space, address).bytes(true)[(int) (address % PAGE)] = value;
        note(writes, space, address, 1);
    }

    @SuppressWarnings("ReferenceEquality") // Two entries share a page when they hold the same array.
    private void note(Set<Long> positions, int space, long address, int length) {
        for (long at = address; at < address + length; at++) {
            for (long watched = WATCHED; watched < WATCHED + WATCHED_BYTES; watched++) {
                if ((at - watched) % PAGE == 0) {
                    Entry own = entry(1, watched);
                    Entry used = entry(space, at);
                    if (own != null && (own == used || (own.shared && used.shared && own.object == used.object))) {
                        positions.add(out.position());
                    }
                }
            }
        }
    }
}
