package dev.backstep.btrace.calls;

import dev.backstep.btrace.timeline.Region;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.cfi.CallFrameInfo;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.elf.Symbol;
import dev.backstep.dwarf.elf.SymbolTable;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.engine.target.MappedFile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What the recorded files say about the code at an address, as far as following calls needs it. It reads only what a
 * stripped file keeps and no separate debug file, so the answers are the same on every machine.
 */
final class Landmarks {
    /** An address's function, which is empty if unknown, and whether that is the entry of setjmp or its like. */
    record Place(AddressRange function, boolean savesContext) {
        static final Place UNKNOWN = new Place(new AddressRange(0, 0), false);
    }

    private static final Set<String> CONTEXT_SAVERS =
            Set.of("setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "getcontext");

    private record Tables(ElfFile elf, CallFrameInfo frames, SymbolTable symbols, Set<Long> contextSavers) {}

    private record Loaded(Tables tables, long bias) {}

    private final Timeline timeline;

    private final Map<MappedFile, Optional<Tables>> files = new HashMap<>();

    Landmarks(Timeline timeline) {
        this.timeline = timeline;
    }

    Place place(int thread, long position, long address) {
        Loaded file = fileAt(timeline.spaceOfThread(thread, position), position, address);
        if (file == null) {
            return Place.UNKNOWN;
        }
        long own = address - file.bias();
        Tables tables = file.tables();
        return tables.frames()
                .functionAt(own)
                .or(() -> tables.symbols()
                        .at(own)
                        .map(symbol -> new AddressRange(symbol.address(), symbol.address() + symbol.size())))
                .map(range -> new Place(
                        range.plus(file.bias()), tables.contextSavers().contains(own)))
                .orElse(Place.UNKNOWN);
    }

    /** Whether an exception that passes through one address lands at another. */
    boolean isLandingPad(int thread, long position, long through, long landing) {
        Loaded file = fileAt(timeline.spaceOfThread(thread, position), position, through);
        return file != null
                && file.tables().frames().landingPad(through - file.bias()).orElse(-1) == landing - file.bias();
    }

    boolean isEntryPoint(int thread, long position, long address) {
        Loaded file = fileAt(timeline.spaceOfThread(thread, position), position, address);
        return file != null && file.tables().elf().entry() == address - file.bias();
    }

    /** The code that signal handlers return to, or 0 if no mapped file marks any. */
    long signalTrampoline(int thread, long position) {
        int space = timeline.spaceOfThread(thread, position);
        for (Region region : timeline.regions(space, position)) {
            Loaded file = region.isExecutable() ? fileAt(space, position, region.start()) : null;
            if (file != null && !file.tables().frames().signalFrames().isEmpty()) {
                long start = file.tables().frames().signalFrames().get(0).start();
                // Unwinders look one byte before a return address, so on x86 the range starts a byte early.
                return file.bias() + start + (start & 1);
            }
        }
        return 0;
    }

    private @Nullable Loaded fileAt(int space, long position, long address) {
        Region region = timeline.regionAt(space, position, address);
        MappedFile file = region == null ? null : timeline.file(region);
        Tables tables = file == null
                ? null
                : files.computeIfAbsent(file, Landmarks::read).orElse(null);
        if (region == null || tables == null) {
            return null;
        }
        long offset = region.offsetOf(address);
        for (Segment segment : tables.elf().segments()) {
            long end = segment.offset() + segment.fileSize();
            if (segment.type() == Segment.LOAD
                    && segment.isExecutable()
                    && offset < end
                    && region.offsetOf(region.end()) > segment.offset()) {
                return new Loaded(tables, address - offset + segment.offset() - segment.address());
            }
        }
        return null;
    }

    /** Damage is left for the debugger's own symbols to report. */
    private static Optional<Tables> read(MappedFile file) {
        try {
            List<ElfFile> elf = List.of(ElfFile.of(file.content()));
            SymbolTable symbols = new SymbolTable(elf, warning -> {});
            Set<Long> savers = symbols.all().stream()
                    .filter(symbol -> CONTEXT_SAVERS.contains(symbol.name()))
                    .map(Symbol::address)
                    .collect(Collectors.toSet());
            return Optional.of(new Tables(elf.get(0), new CallFrameInfo(elf, warning -> {}), symbols, savers));
        } catch (DwarfException e) {
            return Optional.empty();
        }
    }
}
