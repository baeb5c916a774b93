package dev.backstep.dwarf.cfi;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.RangeIndex;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Section;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.model.AddressRange;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * The unwind tables of a file and of its separate debug file. The entries themselves are indexed, and the search table
 * in .eh_frame_hdr is not trusted. A damaged entry costs only the function that it describes.
 */
public final class CallFrameInfo {
    private record Description(
            CommonEntry common,
            AddressRange code,
            ByteReader instructions,
            ElfFile file,
            int augmentationAt,
            ByteReader section) {}

    private final RangeIndex<Description> descriptions = new RangeIndex<>();
    private final List<AddressRange> signalFrames = new ArrayList<>();
    private final Consumer<String> warnings;
    private boolean warned;

    public CallFrameInfo(List<ElfFile> files, Consumer<String> warnings) {
        this.warnings = warnings;
        for (ElfFile file : files) {
            guarded(() -> index(file, file.reader(".debug_frame"), 0, false));
            guarded(() -> indexExceptionTables(file));
        }
    }

    /** The rules in force at the file's own address {@code pc}. */
    public Optional<UnwindRow> rowAt(long pc) {
        Description found = descriptions.find(pc);
        if (found != null) {
            try {
                return Optional.of(new RowBuilder(found.common, found.code).rowAt(pc, found.instructions.copy()));
            } catch (DwarfException e) {
                warn(e);
            }
        }
        return Optional.empty();
    }

    /** The code that the entry for {@code pc} covers: a function, or one part of it. */
    public Optional<AddressRange> functionAt(long pc) {
        return Optional.ofNullable(descriptions.find(pc)).map(Description::code);
    }

    /** The code that signal handlers return to. */
    public List<AddressRange> signalFrames() {
        return List.copyOf(signalFrames);
    }

    /** Where an exception that passes through {@code pc} enters that function, if it does. */
    public OptionalLong landingPad(long pc) {
        Description found = descriptions.find(pc);
        try {
            long area = found == null ? 0 : found.common.dataArea(found.section.at(found.augmentationAt));
            if (found != null && area != 0) {
                ByteReader in = new ByteReader(".gcc_except_table", found.file.bytesAt(area));
                return CallSiteTable.landingPad(in, area, found.code.start(), pc, found.common.addressSize());
            }
        } catch (DwarfException e) {
            warn(e);
        }
        return OptionalLong.empty();
    }

    private void indexExceptionTables(ElfFile file) {
        Section section = file.section(".eh_frame").orElse(null);
        Segment header = file.segment(Segment.GNU_EH_FRAME).orElse(null);
        if (section != null) {
            index(file, file.reader(".eh_frame"), section.address(), true);
        } else if (header != null) {
            ByteReader in = new ByteReader(".eh_frame_hdr", file.bytesAt(header.address()));
            long address = CommonEntry.pointer(in.at(4), in.at(1).u8(), header.address(), file.wordSize());
            index(file, new ByteReader(".eh_frame", file.bytesAt(address)), address, true);
        }
    }

    private void index(ElfFile file, ByteReader section, long address, boolean isEh) {
        Map<Long, CommonEntry> commons = new HashMap<>();
        while (section.remaining() >= 4) {
            ByteReader.Contribution entry = section.contribution();
            ByteReader in = entry.body();
            if (!in.hasMore()) {
                if (isEh) {
                    return;
                }
                continue;
            }
            guarded(() -> {
                int idSize = isEh ? 4 : entry.offsetSize();
                long idAt = in.position();
                long id = in.unsigned(idSize);
                if (id == (isEh ? 0 : -1L >>> (64 - 8 * idSize))) {
                    return;
                }
                CommonEntry common = commons.computeIfAbsent(isEh ? idAt - id : id, at -> {
                    ByteReader body = section.at(at).contribution().body();
                    body.skip(idSize);
                    return new CommonEntry(body, address, file.wordSize());
                });
                long start = common.address(in);
                AddressRange code = new AddressRange(start, start + common.length(in));
                long augmentationBytes = common.hasAugmentationData ? in.uleb() : 0;
                int augmentationAt = in.position();
                in.skip(augmentationBytes);
                if (isEh || file.isCode(start)) {
                    descriptions.add(
                            code.start(), code.end(), new Description(common, code, in, file, augmentationAt, section));
                    if (common.isSignalFrame) {
                        signalFrames.add(code);
                    }
                }
            });
        }
    }

    private void guarded(Runnable reading) {
        try {
            reading.run();
        } catch (DwarfException e) {
            warn(e);
        }
    }

    private void warn(DwarfException e) {
        if (!warned) {
            warned = true;
            warnings.accept("skipping damaged unwind information: " + e.getMessage());
        }
    }
}
