package dev.backstep.dwarf.elf;

import dev.backstep.dwarf.ByteReader;
import java.util.ArrayList;
import java.util.List;

/**
 * A word that the dynamic loader fills in.
 *
 * @param symbol empty if there is none
 * @param isPlt true if it is listed among those of the procedure linkage table
 */
public record Relocation(long address, String symbol, long addend, boolean isPlt) {
    /** The dynamic relocations of a file, in the order listed. */
    public static List<Relocation> of(ElfFile file) {
        List<Relocation> all = new ArrayList<>();
        List<Section> sections = file.sections();
        List<SymbolTable.Entry> symbols = sections.stream()
                .filter(section -> section.type() == Section.DYNSYM)
                .findFirst()
                .map(table -> SymbolTable.entries(file, table))
                .orElse(List.of());
        int word = file.wordSize();
        for (Section section : sections) {
            if ((section.type() != Section.RELA && section.type() != Section.REL) || !section.isLoaded()) {
                continue;
            }
            ByteReader in = new ByteReader(section.name(), file.data(section));
            while (in.hasMore()) {
                long address = in.unsigned(word);
                long info = in.unsigned(word);
                long addend = section.type() == Section.RELA ? in.signed(word) : 0;
                long index = info >>> (word == 8 ? 32 : 8);
                String name = index < symbols.size() ? symbols.get((int) index).name() : "";
                all.add(new Relocation(address, name, addend, section.name().endsWith(".plt")));
            }
        }
        return all;
    }
}
