package dev.backstep.cli.core;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.CoreNote;
import dev.backstep.arch.CoreRegisters;
import dev.backstep.cli.CommandFailure;
import dev.backstep.engine.target.Machine;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.ThreadInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The notes of a core file: the process, its mapped files and its threads. */
final class ProcessNotes {
    private static final int NT_PRSTATUS = 1;
    private static final int NT_PRPSINFO = 3;
    private static final int NT_AUXV = 6;
    private static final int NT_FILE = 0x46494c45;

    private final Machine machine;
    private final Architecture architecture;
    private final ProcessInfo process;

    ProcessNotes(Machine machine, ProcessInfo process) {
        this.machine = machine;
        this.architecture = machine.architecture();
        this.process = process;
    }

    /** The first thread is the one that a debugger selects. {@code signal} is what killed it, or 0. */
    byte[] encode(int firstThread, int signal) {
        List<CoreNote> notes = new ArrayList<>(List.of(description(), CoreNote.core(NT_AUXV, process.auxv()), files()));
        List<ThreadInfo> threads = machine.threads().stream()
                .filter(thread -> thread.process() == process.number())
                .sorted(Comparator.comparing(thread -> thread.number() != firstThread))
                .toList();
        for (ThreadInfo thread : threads) {
            Registers registers = machine.registers(thread.number());
            if (!registers.missing().isEmpty()) {
                throw new CommandFailure("a core file needs every register, which this journal lacks at position "
                        + machine.position() + " (a branch trace has them only at its end)");
            }
            CoreRegisters layouts = new CoreRegisters(architecture, registers.words());
            notes.add(status(thread, signal, layouts.general()));
            notes.addAll(layouts.others());
        }
        Fields out = new Fields(architecture);
        for (CoreNote note : notes) {
            out.integers(4, note.owner().length() + 1, note.contents().length, note.type());
            out.text(note.owner()).align(4).bytes(note.contents()).align(4);
        }
        return out.toBytes();
    }

    /** {@code struct elf_prstatus}, without pending signals, relatives or times. */
    private CoreNote status(ThreadInfo thread, int signal, byte[] registers) {
        Fields status = new Fields(architecture)
                .integers(4, signal, 0, 0)
                .integers(2, signal)
                .words(0, 0);
        status.integers(4, thread.tid(), 0, 0, 0).words(new long[8]).bytes(registers);
        return CoreNote.core(
                NT_PRSTATUS,
                status.integers(4, 1).align(architecture.pointerBytes()).toBytes());
    }

    /** {@code struct elf_prpsinfo}, without user and group, which have 16 bits each in 32-bit programs. */
    private CoreNote description() {
        String program = process.executable();
        Fields fields =
                new Fields(architecture).integers(1, 0, 'R', 0, 0).words(0, 0).integers(4, process.pid(), 0, 0, 0);
        fields.text(program.substring(program.lastIndexOf('/') + 1), 16).text(String.join(" ", process.command()), 80);
        return CoreNote.core(NT_PRPSINFO, fields.toBytes());
    }

    private CoreNote files() {
        List<Mapping> mapped = machine.mappings(process.number()).stream()
                .filter(mapping -> mapping.file() != null && mapping.name().startsWith("/"))
                .toList();
        Fields fields = new Fields(architecture).words(mapped.size(), CoreFile.PAGE_BYTES);
        mapped.forEach(mapping -> fields.words(mapping.start(), mapping.end(), mapping.offset() / CoreFile.PAGE_BYTES));
        mapped.forEach(mapping -> fields.text(mapping.name()));
        return CoreNote.core(NT_FILE, fields.toBytes());
    }
}
