package dev.backstep.tests.bench;

import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.tests.architectures.Qemu;
import dev.backstep.tests.architectures.StubClient;
import dev.backstep.tests.architectures.Toolchain;
import dev.backstep.tests.support.Recording;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Map;

/** Recording through QEMU, start-up included, against a loop that only steps and reads the registers. */
final class EmulatorBench implements Benchmark {
    private static final int BARE_STEPS = 30_000;

    @Override
    public void run(Figures figures) {
        for (Toolchain toolchain : EnumSet.complementOf(EnumSet.of(Toolchain.X86_64))) {
            Path program = toolchain
                    .compileDynamic("library.c", "-O2", "-fno-builtin", "-lm")
                    .binary();
            double bare = bareRate(toolchain, program);
            long started = System.nanoTime();
            Recording recording = Toolchain.record("", Map.of("QEMU_LD_PREFIX", toolchain.sysroot()), "--", program);
            double seconds = (System.nanoTime() - started) / 1e9;
            recording.result().succeeded();
            try (Journal journal = Journals.open(recording.journal())) {
                double rate = journal.end() / seconds;
                figures.note(toolchain.label() + ", bare step and read-registers packets", bare, "instr/s");
                figures.note(toolchain.label() + ", recording", rate, "instr/s");
                figures.atLeast(toolchain.label() + ", recording against the bare loop", 100 * rate / bare, 60, "%");
            }
        }
    }

    private static double bareRate(Toolchain toolchain, Path program) {
        try (Qemu qemu = new Qemu(toolchain, program, "");
                StubClient stub = qemu.connect()) {
            long started = System.nanoTime();
            for (int i = 0; i < BARE_STEPS; i++) {
                stub.ask("s");
                stub.ask("g");
            }
            return BARE_STEPS * 1e9 / (System.nanoTime() - started);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
