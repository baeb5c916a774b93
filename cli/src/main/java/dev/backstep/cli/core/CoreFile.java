package dev.backstep.cli.core;

import dev.backstep.arch.Architecture;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * The file itself: header, notes, memory, and last the program headers, whose number is known only then. Each run of
 * known bytes is a segment, so that unknown bytes are absent and not zero. Pages of zeros are holes in the file.
 */
final class CoreFile {
    static final int PAGE_BYTES = 4096;
    /** Larger mappings are reserved address space, such as a sanitizer's shadow, and would take hours to read. */
    private static final long MAX_MAPPING_BYTES = 16L << 30;

    private static final int READ_BYTES = 1 << 20;
    private static final byte[] ZEROS = new byte[READ_BYTES];
    private static final int ET_CORE = 4;
    private static final int PT_LOAD = 1;
    private static final int PT_NOTE = 4;
    private static final int PN_XNUM = 0xffff;

    private record Part(int type, int flags, long offset, long address, long size) {}

    private final Machine machine;
    private final Architecture architecture;
    private final FileChannel file;
    private final List<Part> parts = new ArrayList<>();
    private long size = PAGE_BYTES;
    private long unknownBytes;

    private CoreFile(Machine machine, FileChannel file) {
        this.machine = machine;
        this.architecture = machine.architecture();
        this.file = file;
    }

    /** Writes the process of a thread into an empty file. {@code signal} is what killed it at this position, or 0. */
    static void write(Machine machine, int thread, int signal, FileChannel file, Consumer<String> warnings)
            throws IOException {
        int number = machine.findThread(thread).orElseThrow().process();
        ProcessInfo process = machine.findProcess(number).orElseThrow();
        CoreFile core = new CoreFile(machine, file);
        core.addNotes(new ProcessNotes(machine, process).encode(thread, signal));
        for (Mapping mapping : machine.mappings(number)) {
            if (mapping.protection() != 0 && mapping.end() - mapping.start() > MAX_MAPPING_BYTES) {
                warnings.accept(
                        "the mapping at 0x%x is larger than 16 GiB, and is left out".formatted(mapping.start()));
            } else if (mapping.protection() != 0) {
                core.addMemory(number, mapping);
            }
        }
        core.finish();
        if (core.unknownBytes > 0) {
            warnings.accept(core.unknownBytes + " writable bytes are not in the journal and are left out;"
                    + " for those that a file backs, a debugger may show that file's contents");
        }
    }

    private void addNotes(byte[] notes) throws IOException {
        parts.add(new Part(PT_NOTE, 0, size, 0, notes.length));
        size += put(size, notes);
    }

    private void addMemory(int process, Mapping mapping) throws IOException {
        size += Math.floorMod(-size, PAGE_BYTES);
        long length = mapping.end() - mapping.start();
        int flags = (mapping.isReadable() ? 4 : 0) | (mapping.isWritable() ? 2 : 0) | (mapping.isExecutable() ? 1 : 0);
        int firstPart = parts.size();
        for (long done = 0; done < length; done += READ_BYTES) {
            int count = (int) Math.min(READ_BYTES, length - done);
            Bytes bytes = machine.read(process, mapping.start() + done, count);
            if (!Arrays.equals(bytes.data(), 0, count, ZEROS, 0, count)) {
                put(size + done, bytes.data());
            }
            unknownBytes += mapping.isWritable() ? bytes.missing().cardinality() : 0;
            for (int from = bytes.missing().nextClearBit(0); from < count; ) {
                int gap = bytes.missing().nextSetBit(from);
                int to = gap < 0 ? count : gap;
                addKnown(
                        new Part(PT_LOAD, flags, size + done + from, mapping.start() + done + from, to - from),
                        parts.size() > firstPart);
                from = bytes.missing().nextClearBit(to);
            }
        }
        size += length;
    }

    private void addKnown(Part part, boolean mayJoin) {
        Part last = parts.get(parts.size() - 1);
        if (mayJoin && last.address + last.size == part.address) {
            parts.set(
                    parts.size() - 1, new Part(PT_LOAD, last.flags, last.offset, last.address, last.size + part.size));
        } else {
            parts.add(part);
        }
    }

    private void finish() throws IOException {
        boolean wide = architecture.pointerBytes() == Long.BYTES;
        if (!wide && size > 0xffff_0000L) {
            throw new IOException("the process is too large for a 32-bit core file");
        }
        Fields table = new Fields(architecture);
        for (Part part : parts) {
            long alignment = part.type == PT_NOTE ? 4 : 1;
            table.integers(4, wide ? new long[] {part.type, part.flags} : new long[] {part.type});
            table.words(part.offset, part.address, 0, part.size, part.type == PT_NOTE ? 0 : part.size);
            table.words(wide ? new long[] {alignment} : new long[] {part.flags, alignment});
        }
        long tableAt = size + Math.floorMod(-size, 8);
        long sectionAt = tableAt + put(tableAt, table.toBytes());
        // A count that the header cannot hold goes into the sh_info of an otherwise empty section.
        boolean many = parts.size() >= PN_XNUM;
        if (many) {
            put(
                    sectionAt,
                    new Fields(architecture)
                            .integers(4, 0, 0)
                            .words(0, 0, 0, 0)
                            .integers(4, 0, parts.size())
                            .words(0, 0)
                            .toBytes());
        }
        Fields header = new Fields(architecture)
                .integers(
                        1,
                        0x7f,
                        'E',
                        'L',
                        'F',
                        wide ? 2 : 1,
                        architecture.byteOrder().equals(ByteOrder.LITTLE_ENDIAN) ? 1 : 2,
                        1)
                .align(16);
        header.integers(2, ET_CORE, architecture.elfMachine())
                .integers(4, 1)
                .words(0, tableAt, many ? sectionAt : 0)
                .integers(4, 0);
        put(
                0,
                header.integers(
                                2,
                                wide ? 64 : 52,
                                wide ? 56 : 32,
                                Math.min(parts.size(), PN_XNUM),
                                wide ? 64 : 40,
                                many ? 1 : 0,
                                0)
                        .toBytes());
    }

    private int put(long offset, byte[] bytes) throws IOException {
        for (ByteBuffer buffer = ByteBuffer.wrap(bytes); buffer.hasRemaining(); ) {
            file.write(buffer, offset + buffer.position());
        }
        return bytes.length;
    }
}
