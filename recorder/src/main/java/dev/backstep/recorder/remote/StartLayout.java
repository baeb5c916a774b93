package dev.backstep.recorder.remote;

import static dev.backstep.recorder.remote.StubMemory.PAGE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.linux.MapsEntry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The mappings of a program that has just been loaded, for a stub that cannot list them, such as QEMU's. They follow
 * from the auxiliary vector and the ELF headers in memory.
 */
final class StartLayout {
    private static final long AT_PHDR = 3;
    private static final long AT_BASE = 7;
    private static final long AT_EXECFN = 31;
    private static final long AT_SYSINFO_EHDR = 33;
    private static final int PT_LOAD = 1;
    private static final int PT_INTERP = 3;
    private static final long USUAL_STACK_BYTES = 8 << 20;
    private static final long MAX_STACK_BYTES = 64 << 20;

    private final StubMemory memory;
    private final int word;
    private final Map<Long, Long> auxv = new HashMap<>();
    private final List<MapsEntry> entries = new ArrayList<>();
    private String interpreter = "";

    StartLayout(Stub stub, byte[] vector) {
        this.memory = stub.memory;
        this.word = stub.architecture.pointerBytes();
        ByteBuffer pairs = ByteBuffer.wrap(vector).order(stub.architecture.byteOrder());
        for (int at = 0; at + 2 * word <= vector.length; at += 2 * word) {
            auxv.putIfAbsent(memory.pointerIn(pairs, at), memory.pointerIn(pairs, at + word));
        }
    }

    /** The path that the program was started by; empty if that is not known. */
    byte[] program() {
        return auxv.containsKey(AT_EXECFN) ? memory.string(auxv.get(AT_EXECFN)) : new byte[0];
    }

    List<MapsEntry> mappings(String program) {
        entries.clear();
        if (!auxv.containsKey(AT_PHDR) || !auxv.containsKey(AT_EXECFN)) {
            throw new StubException("the stub gives neither the mappings nor the auxiliary vector of a Linux program");
        }
        image(auxv.get(AT_PHDR) & -PAGE, program);
        image(auxv.getOrDefault(AT_BASE, 0L), interpreter);
        image(auxv.getOrDefault(AT_SYSINFO_EHDR, 0L), "[vdso]");
        stack(pageUp(auxv.get(AT_EXECFN) + program().length + 1));
        // The code that signal handlers return to lies on the page after one of the others.
        for (MapsEntry entry : List.copyOf(entries)) {
            if (isUnlisted(entry.end())) {
                entries.add(new MapsEntry(entry.end(), entry.end() + PAGE, 5, false, 0, 0, "[sigpage]"));
            }
        }
        entries.sort(Comparator.comparingLong(MapsEntry::start));
        return List.copyOf(entries);
    }

    private static long pageUp(long address) {
        return (address + PAGE - 1) & -PAGE;
    }

    private boolean isUnlisted(long page) {
        return entries.stream().noneMatch(entry -> entry.start() <= page && page < entry.end())
                && memory.isReadable(page);
    }

    private void stack(long top) {
        long bottom = isUnlisted(top - USUAL_STACK_BYTES) ? top - USUAL_STACK_BYTES : top;
        while (top - bottom < MAX_STACK_BYTES && isUnlisted(bottom - PAGE)) {
            bottom -= PAGE;
        }
        entries.add(new MapsEntry(bottom, top, 3, false, 0, 0, "[stack]"));
    }

    /** Adds the segments of the ELF file whose header lies at an address. */
    private void image(long address, String name) {
        if (address == 0) {
            return;
        }
        ByteBuffer header = memory.view(address, 64);
        long table = address + memory.pointerIn(header, 24 + word);
        int entryBytes = word == 8 ? 56 : 32;
        Long bias = null;
        long interpreterAt = -1;
        for (int i = 0; i < header.getChar(32 + 3 * word); i++) {
            ByteBuffer segment = memory.view(table + (long) i * entryBytes, entryBytes);
            long offset = memory.pointerIn(segment, word);
            long linked = memory.pointerIn(segment, 2 * word);
            if (segment.getInt(0) == PT_INTERP) {
                interpreterAt = linked;
            } else if (segment.getInt(0) == PT_LOAD) {
                bias = bias == null ? address - (linked & -PAGE) : bias;
                int flags = segment.getInt(word == 8 ? 4 : 24);
                int protection = (flags >> 2 & 1) | (flags & 2) | (flags & 1) << 2;
                long start = bias + linked;
                long fileEnd = pageUp(start + memory.pointerIn(segment, 4 * word));
                add(new MapsEntry(
                        start & -PAGE, fileEnd, protection, false, offset & -PAGE, name.startsWith("[") ? 0 : 1, name));
                add(new MapsEntry(
                        fileEnd, pageUp(start + memory.pointerIn(segment, 5 * word)), protection, false, 0, 0, ""));
            }
        }
        if (bias != null && interpreterAt >= 0) {
            interpreter = new String(memory.string(bias + interpreterAt), UTF_8);
        }
    }

    private void add(MapsEntry entry) {
        if (entry.start() < entry.end()) {
            entries.add(entry);
        }
    }
}
