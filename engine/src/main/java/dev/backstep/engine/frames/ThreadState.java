package dev.backstep.engine.frames;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Register;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Location;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.UnmappedException;
import java.util.Arrays;
import java.util.List;

/** One thread at one position: what all its frames share. */
record ThreadState(Machine target, int thread, int process, ModuleMap modules, Registers registers) {
    Architecture architecture() {
        return target.architecture();
    }

    boolean has(Register register) {
        return register.isAvailable(registers.missing());
    }

    Contents live(Register register) {
        return has(register)
                ? Contents.known(register.read(registers.words()))
                : Contents.missing(register.size(), true);
    }

    Register register(int dwarfNumber) {
        return architecture()
                .registers()
                .byDwarfNumber(dwarfNumber)
                .orElseThrow(
                        () -> new DwarfException("the debug information names an unknown register, " + dwarfNumber));
    }

    /** The register of which this one is a part, or itself. */
    Register whole(Register register) {
        return architecture().registers().owner(register.word()).orElse(register);
    }

    Location known(long value, Register register) {
        return new Location.Known(
                Words.toBytes(value, register.size(), architecture().byteOrder()));
    }

    /** A register that a callee saved. Of a vector register, callees save no more than the low word. */
    Location savedAt(long address, Register register) {
        Location slot = new Location.InMemory(address);
        return whole(register).size() <= Long.BYTES
                ? slot
                : new Location.Pieces(List.of(new Location.Piece(slot, Long.SIZE, 0)));
    }

    /** Whether memory is known to hold these bytes. */
    boolean holds(long address, byte[] bytes) {
        try {
            Contents found = memory(address, bytes.length);
            return found.isComplete() && Arrays.equals(found.bytes(), bytes);
        } catch (UnmappedException nothingThere) {
            return false;
        }
    }

    boolean isCode(long address) {
        return codeBytesFrom(address) > 0;
    }

    /** How much executable memory follows an address in its mapping. */
    long codeBytesFrom(long address) {
        for (Mapping mapping : target.mappings(process)) {
            if (mapping.isExecutable()
                    && Long.compareUnsigned(address - mapping.start(), mapping.end() - mapping.start()) < 0) {
                return mapping.end() - address;
            }
        }
        return 0;
    }

    Contents memory(long address, int size) {
        return Contents.of(target.read(process, Words.truncate(address, wordSize()), size));
    }

    long word(long address) {
        return number(memory(address, wordSize()).require());
    }

    long number(byte[] bytes) {
        return Words.toLong(bytes, architecture().byteOrder());
    }

    int wordSize() {
        return architecture().pointerBytes();
    }
}
