package dev.backstep.dwarf.elf;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.RangeIndex;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The defined symbols of a file and of its separate debug file, by address and by name. */
public final class SymbolTable {
    private static final int STT_NOTYPE = 0;
    private static final int STT_OBJECT = 1;
    private static final int STT_FUNC = 2;
    private static final int STT_TLS = 6;
    private static final int STT_GNU_IFUNC = 10;

    /** Of several names for one address: a sized one, a global one, then the one with the fewest underscores. */
    private static final Comparator<Symbol> PREFERRED = Comparator.comparing((Symbol s) -> s.size() == 0)
            .thenComparing(s -> !s.isGlobal())
            .thenComparingInt(s -> s.name().startsWith("__") ? 2 : s.name().startsWith("_") ? 1 : 0)
            .thenComparing(Symbol::name, Comparator.reverseOrder());

    private final ElfFile layout;
    private final List<Symbol> symbols;
    private @Nullable RangeIndex<Symbol> byAddress;
    private final Map<String, List<Symbol>> byName = new HashMap<>();

    /** An entry of a symbol table as it is stored. */
    record Entry(String name, long value, long size, int info, int section) {}

    /** Reads the tables of {@code files}, which share the addresses of the first. A damaged table is left out. */
    public SymbolTable(List<ElfFile> files, Consumer<String> warnings) {
        layout = files.get(0);
        List<Symbol> all = new ArrayList<>();
        // A full table has all that the dynamic one has.
        int wanted = files.stream().anyMatch(file -> file.has(".symtab")) ? Section.SYMTAB : Section.DYNSYM;
        for (ElfFile file : files) {
            List<Section> sections = file.sections();
            for (Section section : sections) {
                try {
                    if (section.type() == wanted) {
                        entries(file, section).forEach(entry -> define(entry, sections, all));
                    }
                } catch (DwarfException e) {
                    warnings.accept("skipping the symbols in " + section.name() + ": " + e.getMessage());
                }
            }
        }
        symbols = List.copyOf(all);
    }

    static List<Entry> entries(ElfFile file, Section table) {
        List<Section> sections = file.sections();
        if (table.link() < 0 || table.link() >= sections.size()) {
            throw new DwarfException(table.name() + " has no string table");
        }
        Section names = sections.get(table.link());
        ByteReader strings = new ByteReader(names.name(), file.data(names));
        ByteReader in = new ByteReader(table.name(), file.data(table));
        List<Entry> entries = new ArrayList<>();
        while (in.hasMore()) {
            String name = strings.at(in.u32()).string();
            boolean wide = file.wordSize() == 8;
            long value = wide ? 0 : in.u32();
            long size = wide ? 0 : in.u32();
            int info = in.u8();
            in.skip(1);
            int section = in.u16();
            entries.add(new Entry(name, wide ? in.u64() : value, wide ? in.u64() : size, info, section));
        }
        return entries;
    }

    private static void define(Entry entry, List<Section> sections, List<Symbol> into) {
        String name = entry.name;
        // Names in "$" mark code and data for disassemblers, and those in ".L" are an assembler's labels.
        if (entry.section == 0
                || entry.section >= sections.size()
                || name.isEmpty()
                || name.startsWith("$")
                || name.startsWith(".L")) {
            return;
        }
        Symbol.Kind kind = switch (entry.info & 0xf) {
            case STT_FUNC -> Symbol.Kind.FUNCTION;
            case STT_GNU_IFUNC -> Symbol.Kind.INDIRECT_FUNCTION;
            case STT_OBJECT -> Symbol.Kind.OBJECT;
            case STT_TLS -> Symbol.Kind.THREAD_LOCAL;
            case STT_NOTYPE -> sections.get(entry.section).isCode() ? Symbol.Kind.FUNCTION : Symbol.Kind.OBJECT;
            default -> null;
        };
        if (kind != null) {
            int version = name.indexOf('@');
            into.add(new Symbol(
                    version > 0 ? name.substring(0, version) : name,
                    entry.value,
                    entry.size,
                    kind,
                    entry.info >> 4 != 0));
        }
    }

    public List<Symbol> all() {
        return symbols;
    }

    /** The symbol that holds an address. One with no size reaches to the next symbol or the end of its section. */
    public Optional<Symbol> at(long address) {
        if (byAddress == null) {
            byAddress = indexAddresses();
        }
        List<Symbol> found = byAddress.findAll(address);
        return found.stream()
                .filter(symbol -> symbol.size() != 0)
                .findFirst()
                .or(() -> found.stream().findFirst());
    }

    /** The symbols with this linkage name, global ones first. */
    public List<Symbol> named(String name) {
        return byName.computeIfAbsent(name, this::search);
    }

    /** Sessions ask for few names, so a pass for each is cheaper than an index. */
    private List<Symbol> search(String name) {
        List<Symbol> found = new ArrayList<>();
        for (Symbol symbol : symbols) {
            if (symbol.name().equals(name)) {
                found.add(symbol);
            }
        }
        found.sort(Comparator.comparing(symbol -> !symbol.isGlobal()));
        return List.copyOf(found);
    }

    private RangeIndex<Symbol> indexAddresses() {
        List<Symbol> sorted = new ArrayList<>(symbols);
        sorted.removeIf(symbol -> symbol.kind() == Symbol.Kind.THREAD_LOCAL);
        sorted.sort((a, b) ->
                a.address() == b.address() ? PREFERRED.compare(a, b) : Long.compareUnsigned(a.address(), b.address()));
        RangeIndex<Symbol> index = new RangeIndex<>();
        for (int i = 0, next = 0; i < sorted.size(); i = next) {
            Symbol symbol = sorted.get(i);
            while (next < sorted.size() && sorted.get(next).address() == symbol.address()) {
                next++;
            }
            long end = symbol.address() + symbol.size();
            if (symbol.size() == 0) {
                end = layout.sectionAt(symbol.address())
                        .map(s -> s.address() + s.size())
                        .orElse(end);
                if (next < sorted.size()
                        && Long.compareUnsigned(sorted.get(next).address(), end) < 0) {
                    end = sorted.get(next).address();
                }
            }
            index.add(symbol.address(), end, symbol);
        }
        return index;
    }
}
