package dev.backstep.engine.symbols;

import dev.backstep.arch.Architecture;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.dwarf.elf.Relocation;
import dev.backstep.dwarf.elf.Section;
import dev.backstep.dwarf.elf.Symbol;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The stubs of a file's procedure linkage table, named as GDB names them: {@code puts@plt}. Addresses are the file's. */
final class LinkageStubs {
    private static final String SUFFIX = "@plt";
    private static final int MAX_STUB_BYTES = 64;

    private final ElfFile elf;
    private final Architecture architecture;
    private final List<Section> sections;
    private final Lazy<List<Relocation>> relocations = new Lazy<>(this::readRelocations);
    private final Lazy<List<Symbol>> ordered = new Lazy<>(this::nameOrdered);
    private final Lazy<List<Symbol>> decoded = new Lazy<>(this::nameDecoded);

    LinkageStubs(ElfFile elf, Architecture architecture) {
        this.elf = elf;
        this.architecture = architecture;
        this.sections = elf.sections().stream()
                .filter(section ->
                        section.name().startsWith(".plt") || section.name().equals(".iplt"))
                .toList();
    }

    boolean contains(long address) {
        for (Section section : sections) {
            if (section.contains(address)) {
                return true;
            }
        }
        return false;
    }

    Optional<Symbol> at(long address) {
        boolean unordered = elf.section(".plt.got")
                .filter(section -> section.contains(address))
                .isPresent();
        return (unordered ? decoded : ordered)
                .get().stream()
                        .filter(stub -> Long.compareUnsigned(address - stub.address(), stub.size()) < 0)
                        .findFirst();
    }

    /** The stubs that lead to a function of this name. */
    List<Symbol> leadingTo(String name) {
        return ordered.get().stream()
                .filter(stub -> stub.name().equals(name + SUFFIX))
                .toList();
    }

    /** The name, before {@code @plt}, of the stubs for the function that the file's own resolver at this address picks. */
    static String chosenBy(long resolver) {
        return "*ABS*+0x" + Long.toHexString(resolver);
    }

    private List<Relocation> readRelocations() {
        try {
            return Relocation.of(elf);
        } catch (DwarfException damaged) {
            return List.of();
        }
    }

    /** Stubs come in the order of the slots they jump through, all of one size, after a header of up to two stubs. */
    private List<Symbol> nameOrdered() {
        List<Relocation> slots = relocations.get().stream()
                .filter(Relocation::isPlt)
                .sorted(Comparator.comparingLong(Relocation::address))
                .toList();
        Section table = elf.section(".plt.sec").or(() -> elf.section(".plt")).orElse(null);
        List<Symbol> stubs = new ArrayList<>();
        for (int header = 0; table != null && !slots.isEmpty() && stubs.isEmpty() && header <= 2; header++) {
            long size = table.size() / (slots.size() + header);
            boolean hasHeader =
                    table.name().equals(".plt") && elf.section(".dynamic").isPresent();
            if (size * (slots.size() + header) == table.size()
                    && Long.bitCount(size) == 1
                    && hasHeader == (header > 0)) {
                for (Relocation slot : slots) {
                    stubs.add(stub(slot, table.address() + (header + stubs.size()) * size, size));
                }
            }
        }
        return stubs;
    }

    /** The stubs of .plt.got follow no order, so each is decoded to see which slot it reads. */
    private List<Symbol> nameDecoded() {
        List<Symbol> stubs = new ArrayList<>();
        Section table = elf.section(".plt.got").orElseThrow();
        ByteBuffer stored = elf.bytesAt(table.address());
        long size = table.entrySize();
        for (int at = 0;
                size > 0 && size <= MAX_STUB_BYTES && at + size <= Math.min(table.size(), stored.limit());
                at += (int) size) {
            byte[] code = new byte[(int) size];
            stored.get(at, code);
            List<Long> operands = new ArrayList<>();
            for (int offset = 0; offset < code.length && operands.isEmpty(); ) {
                offset += architecture
                        .disassembler()
                        .decode(code, offset, table.address() + at + offset, operand -> {
                            operands.add(operand);
                            return "";
                        })
                        .length();
            }
            long address = table.address() + at;
            relocations.get().stream()
                    .filter(slot -> operands.contains(slot.address()))
                    .forEach(slot -> stubs.add(stub(slot, address, size)));
        }
        return stubs;
    }

    private static Symbol stub(Relocation slot, long address, long size) {
        String name = slot.symbol().isEmpty() ? chosenBy(slot.addend()) : slot.symbol();
        return new Symbol(name + SUFFIX, address, size, Symbol.Kind.FUNCTION, false);
    }
}
