package dev.backstep.dwarf.elf;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** An ELF file of either class and byte order, held in a buffer. Only its headers are read up front. */
public final class ElfFile {
    private static final int EXTENDED_INDEX = 0xffff;
    private static final int NT_GNU_BUILD_ID = 3;

    private final ByteBuffer image;
    private final int wordSize;
    private final long entry;
    private final List<Segment> segments = new ArrayList<>();
    private final List<Section> sections = new ArrayList<>();
    private final List<Section> code;
    private final Map<String, ByteBuffer> contents = new HashMap<>();
    private @Nullable String damage;

    /** The name and checksum of a separate debug file. */
    public record DebugLink(String name, long crc) {}

    /** The path and build id (possibly empty) of the file where dwz put what several debug files share. */
    public record SupplementLink(String path, String buildId) {}

    public static boolean isElf(ByteBuffer bytes) {
        return bytes.remaining() >= 4
                && bytes.slice().order(ByteOrder.BIG_ENDIAN).getInt(0) == 0x7f454c46;
    }

    /** Reads the remaining bytes of {@code bytes}, which must not change afterwards. */
    public static ElfFile of(ByteBuffer bytes) {
        if (!isElf(bytes)) {
            throw new DwarfException("not an ELF file");
        }
        return new ElfFile(bytes.slice());
    }

    private ElfFile(ByteBuffer image) {
        this.image = image;
        ByteReader header = reader().at(4);
        int elfClass = header.u8();
        int encoding = header.u8();
        if (elfClass < 1 || elfClass > 2 || encoding < 1 || encoding > 2) {
            throw header.fault("an unknown ELF class or byte order");
        }
        wordSize = 4 * elfClass;
        image.order(encoding == 1 ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
        header.seek(24);
        entry = header.unsigned(wordSize);
        long segmentsAt = header.unsigned(wordSize);
        long sectionsAt = header.unsigned(wordSize);
        header.skip(6);
        int segmentSize = header.u16();
        int segmentCount = header.u16();
        for (int i = 0; i < segmentCount; i++) {
            segments.add(
                    readSegment(reader().at(segmentsAt + (long) i * segmentSize).take(segmentSize)));
        }
        try {
            if (sectionsAt != 0) {
                readSections(sectionsAt, header.u16(), header.u16(), header.u16());
            }
        } catch (DwarfException e) {
            // The loader needs no section headers, so a program can run with broken ones.
            sections.clear();
            damage = "damaged section headers: " + e.getMessage();
        }
        code = sections.stream().filter(Section::isCode).toList();
    }

    private Segment readSegment(ByteReader in) {
        int type = (int) in.u32();
        int flags = wordSize == 8 ? (int) in.u32() : 0;
        long offset = in.unsigned(wordSize);
        long address = in.unsigned(wordSize);
        in.skip(wordSize);
        long fileSize = in.unsigned(wordSize);
        long memorySize = in.unsigned(wordSize);
        flags = wordSize == 4 ? (int) in.u32() : flags;
        return new Segment(type, flags, offset, address, fileSize, memorySize, in.unsigned(wordSize));
    }

    private void readSections(long at, int size, int statedCount, int statedNames) {
        Section first = readSection(reader().at(at).take(size), null);
        long count = statedCount == 0 ? first.size() : statedCount;
        long namesIndex = statedNames == EXTENDED_INDEX ? first.link() : statedNames;
        Section names = readSection(reader().at(at + namesIndex * size).take(size), null);
        ByteReader strings = new ByteReader("the section names", slice(names.offset(), names.size()));
        ByteReader table = reader().at(at);
        for (long i = 0; i < count; i++) {
            sections.add(readSection(table.take(size), strings));
        }
    }

    private Section readSection(ByteReader in, @Nullable ByteReader names) {
        long name = in.u32();
        int type = (int) in.u32();
        long flags = in.unsigned(wordSize);
        long address = in.unsigned(wordSize);
        long offset = in.unsigned(wordSize);
        long size = in.unsigned(wordSize);
        int link = (int) in.u32();
        in.skip(4L + wordSize);
        String text =
                names == null || name >= names.limit() ? "" : names.at(name).string();
        return new Section(text, type, flags, address, offset, size, link, in.unsigned(wordSize));
    }

    /** The size of an address: 4 or 8. */
    public int wordSize() {
        return wordSize;
    }

    public ByteOrder order() {
        return image.order();
    }

    public long entry() {
        return entry;
    }

    /** Why the sections could not be read, if they could not. */
    public Optional<String> damage() {
        return Optional.ofNullable(damage);
    }

    public List<Segment> segments() {
        return List.copyOf(segments);
    }

    public Optional<Segment> segment(int type) {
        return segments.stream().filter(segment -> segment.type() == type).findFirst();
    }

    public List<Section> sections() {
        return List.copyOf(sections);
    }

    public Optional<Section> section(String name) {
        return sections.stream().filter(section -> section.name().equals(name)).findFirst();
    }

    public Optional<Section> sectionAt(long address) {
        for (Section section : sections) {
            if (section.contains(address)) {
                return Optional.of(section);
            }
        }
        return Optional.empty();
    }

    /** False for the addresses near zero, or at the top, that linkers give to code they discarded. */
    public boolean isCode(long address) {
        for (Section section : code) {
            if (section.contains(address)) {
                return true;
            }
        }
        return false;
    }

    /** True if a section of this name, or its .zdebug form, has contents in this file. */
    public boolean has(String name) {
        return !parts(name).isEmpty();
    }

    /** The uncompressed contents of the sections with this name, joined; empty if there are none. */
    public ByteBuffer data(String name) {
        ByteBuffer known = contents.get(name);
        if (known == null) {
            known = join(name, parts(name).stream().map(this::data).toList());
            contents.put(name, known);
        }
        return known;
    }

    public ByteReader reader(String name) {
        return new ByteReader(name, data(name));
    }

    ByteBuffer data(Section section) {
        if (section.type() == Section.NOBITS) {
            return slice(0, 0);
        }
        if (!fits(section.offset(), section.size())) {
            throw new DwarfException("section " + section.name() + " lies outside the file");
        }
        return Compression.expand(section, slice(section.offset(), section.size()), wordSize);
    }

    private List<Section> parts(String name) {
        String old = ".z" + name.substring(1);
        return sections.stream()
                .filter(section -> section.name().equals(name) || section.name().equals(old))
                .filter(section -> section.type() != Section.NOBITS && section.size() != 0)
                .toList();
    }

    private ByteBuffer join(String name, List<ByteBuffer> parts) {
        if (parts.size() == 1) {
            return parts.get(0);
        }
        long size = parts.stream().mapToLong(ByteBuffer::limit).sum();
        if (size > Compression.MAX_SIZE) {
            throw new DwarfException("section " + name + " is too large");
        }
        ByteBuffer joined = ByteBuffer.allocate((int) size).order(order());
        parts.forEach(joined::put);
        return joined.flip();
    }

    /** The file's bytes from {@code address} to the end of its segment; empty if the file has none there. */
    public ByteBuffer bytesAt(long address) {
        for (Segment segment : segments) {
            long into = address - segment.address();
            if (segment.type() == Segment.LOAD
                    && Long.compareUnsigned(into, segment.fileSize()) < 0
                    && fits(segment.offset(), segment.fileSize())) {
                return slice(segment.offset() + into, segment.fileSize() - into);
            }
        }
        return slice(0, 0);
    }

    /** The build id in hex. */
    public Optional<String> buildId() {
        List<ByteBuffer> notes = new ArrayList<>();
        sections.stream().filter(s -> s.type() == Section.NOTE).forEach(s -> notes.add(data(s)));
        if (sections.isEmpty()) {
            segments.stream()
                    .filter(s -> s.type() == Segment.NOTE)
                    .forEach(s -> notes.add(slice(s.offset(), s.fileSize())));
        }
        for (ByteBuffer bytes : notes) {
            ByteReader in = new ByteReader("the notes", bytes);
            while (in.remaining() >= 12) {
                long nameSize = in.u32();
                long size = in.u32();
                long type = in.u32();
                ByteReader name = in.take(padded(nameSize));
                ByteReader body = in.take(Math.min(padded(size), in.remaining()));
                if (type == NT_GNU_BUILD_ID
                        && nameSize == 4
                        && size > 1
                        && name.string().equals("GNU")) {
                    return Optional.of(HexFormat.of().formatHex(body.bytes(size)));
                }
            }
        }
        return Optional.empty();
    }

    public Optional<DebugLink> debugLink() {
        ByteReader in = reader(".gnu_debuglink");
        return in.hasMore()
                ? Optional.of(
                        new DebugLink(in.string(), in.at(padded(in.position())).u32()))
                : Optional.empty();
    }

    public Optional<SupplementLink> supplementLink() {
        ByteReader gnu = reader(".gnu_debugaltlink");
        if (gnu.hasMore()) {
            return Optional.of(new SupplementLink(gnu.string(), HexFormat.of().formatHex(gnu.bytes(gnu.remaining()))));
        }
        ByteReader standard = reader(".debug_sup");
        if (!standard.hasMore() || standard.at(2).u8() != 0) {
            return Optional.empty();
        }
        return Optional.of(new SupplementLink(standard.at(3).string(), ""));
    }

    /** The checksum that a debug link gives for this file. */
    public long crc() {
        CRC32 crc = new CRC32();
        crc.update(image.duplicate());
        return crc.getValue();
    }

    /** The address of the value of the first dynamic entry with this tag. */
    public OptionalLong dynamicSlot(long tag) {
        Segment dynamic = segment(Segment.DYNAMIC).orElse(null);
        if (dynamic != null) {
            ByteReader in = new ByteReader("the dynamic section", slice(dynamic.offset(), dynamic.fileSize()));
            while (in.remaining() >= 2 * wordSize) {
                if (in.unsigned(wordSize) == tag) {
                    return OptionalLong.of(dynamic.address() + in.position());
                }
                in.skip(wordSize);
            }
        }
        return OptionalLong.empty();
    }

    private static long padded(long size) {
        return (size + 3) & -4L;
    }

    private ByteReader reader() {
        return new ByteReader("the ELF file", image);
    }

    private boolean fits(long offset, long size) {
        return offset >= 0 && size >= 0 && offset <= image.limit() && size <= image.limit() - offset;
    }

    private ByteBuffer slice(long offset, long size) {
        if (!fits(offset, size)) {
            throw new DwarfException("offset 0x" + Long.toHexString(offset) + " lies outside the ELF file");
        }
        return image.slice((int) offset, (int) size).order(image.order());
    }
}
