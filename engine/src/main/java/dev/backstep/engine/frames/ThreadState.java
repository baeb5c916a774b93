package dev.backstep.engine.frames;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Register;
import dev.backstep.dwarf.Words;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.Registers;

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
