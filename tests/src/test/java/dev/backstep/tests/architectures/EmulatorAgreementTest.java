package dev.backstep.tests.architectures;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.Target;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import dev.backstep.linux.MapsEntry;
import dev.backstep.replay.Verifier;
import dev.backstep.tests.support.Backstep;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Sits between the recorder and QEMU, asks QEMU for its state along the way, and compares replay with that. */
class EmulatorAgreementTest {
    private static final int PAGE = 4096;
    private static final int STACK_BELOW = 3 * PAGE;

    private record Sample(long position, long[] words, Map<Long, byte[]> pages) {}

    private final List<Sample> samples = new ArrayList<>();
    private RegisterSet set;
    private Map<Register, Integer> numbers;
    private long position;

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "X86_64")
    void registersAndMemoryAreTheEmulators(Toolchain toolchain) throws Exception {
        check(
                toolchain,
                toolchain.compile("library.c", "-O2", "-fno-builtin", "-lm").binary(),
                701);
    }

    @ParameterizedTest
    @Tag("soak")
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "X86_64")
    void alsoWhenDynamicallyLinked(Toolchain toolchain) throws Exception {
        check(
                toolchain,
                toolchain
                        .compileDynamic("library.c", "-O2", "-fno-builtin", "-lm")
                        .binary(),
                997);
    }

    private void check(Toolchain toolchain, Path program, int interval) throws Exception {
        Path folder = Scratch.path("journal");
        set = toolchain.architecture().registers();
        try (Qemu qemu = new Qemu(toolchain, program, "");
                StubClient stub = qemu.connect()) {
            numbers = stub.numbers(set);
            // The program takes no signal, so each request to move is one instruction.
            try (Relay relay = new Relay(request -> {
                if ((request.equals("vCont;s") || request.equals("c")) && position++ % interval == 0) {
                    samples.add(sample(stub, qemu, position - 1));
                }
                return stub.ask(request);
            })) {
                Backstep.call("record", "-o", folder, "--sysroot", toolchain.sysroot(), "--remote", relay.socket)
                        .succeeded();
            }
            assertEquals("11 three 584 0 2.799\n", Files.readString(qemu.output));
        }
        try (Journal journal = Journals.open(folder);
                Target target = OpenJournal.targetOn(journal, Backstep.FOLDERS)) {
            assertEquals(position, journal.end());
            assertEquals(List.of(), Verifier.verify(journal).faults());
            assertEquals(
                    List.of(),
                    journal.lastingEvents().stream()
                            .filter(timed -> timed.event() instanceof Event.UnknownWrites)
                            .toList());
            assertTrue(samples.size() >= 10, samples.size() + " samples");
            for (Sample sample : samples) {
                compare(sample, target, toolchain == Toolchain.I386);
            }
        }
    }

    /** The program's writable memory is that part of the emulator's own which the stub lets us read. */
    private Sample sample(StubClient stub, Qemu qemu, long at) throws IOException {
        long[] words = new long[set.wordCount()];
        for (Map.Entry<Register, Integer> register : numbers.entrySet()) {
            register.getKey().write(words, stub.register(register.getValue()), 0);
        }
        long stackPointer = set.sp().value(words);
        Map<Long, byte[]> pages = new TreeMap<>();
        for (MapsEntry entry : MapsEntry.parse(Files.readString(Path.of("/proc/" + qemu.process.pid() + "/maps")))) {
            boolean isStack = entry.start() <= stackPointer && stackPointer < entry.end();
            long page = isStack ? Math.max(entry.start(), (stackPointer - STACK_BELOW) & -PAGE) : entry.start();
            for (; (entry.protection() & 2) != 0 && page < entry.end(); page += PAGE) {
                byte[] bytes = stub.memory(page, PAGE);
                if (bytes.length < PAGE) {
                    break;
                }
                pages.put(page, bytes);
            }
        }
        assertTrue(pages.size() > 4, "the program's memory does not lie at the same addresses in the emulator");
        return new Sample(at, words, pages);
    }

    private void compare(Sample sample, Target target, boolean isX86) {
        target.seek(sample.position);
        long[] words = target.registers(1).words().clone();
        if (isX86) {
            long undefined = ~set.comparedBits(words, X86Words.FLAGS);
            words[X86Words.FLAGS] ^= (words[X86Words.FLAGS] ^ sample.words[X86Words.FLAGS]) & undefined;
        }
        for (Register register : numbers.keySet()) {
            if (register.type() != Register.Type.X87_EXTENDED) {
                assertArrayEquals(
                        register.read(sample.words), register.read(words), register + " at " + sample.position);
            }
        }
        assertEquals(x87Stack(sample.words), x87Stack(words), "at " + sample.position);
        List<Long> unmapped = new ArrayList<>();
        sample.pages.forEach((address, expected) -> {
            String where = "page 0x%x at %d".formatted(address, sample.position);
            if (target.mappings(1).stream().anyMatch(mapping -> contains(mapping, address))) {
                Bytes bytes = target.read(1, address, PAGE);
                assertTrue(bytes.isComplete(), where);
                assertArrayEquals(expected, bytes.data(), where);
            } else if (!Arrays.equals(new byte[PAGE], expected)) {
                // QEMU maps the heap in larger steps than the program asks for.
                unmapped.add(address);
            }
        });
        // For i386, it keeps the descriptor tables of the CPU among the program's pages.
        assertTrue(unmapped.size() <= (isX86 ? 2 : 0), "pages " + unmapped + " are not mapped at " + sample.position);
    }

    /** Sorted, since versions of QEMU differ on the order. */
    private List<String> x87Stack(long[] words) {
        return numbers.keySet().stream()
                .filter(register -> register.type() == Register.Type.X87_EXTENDED)
                .map(register -> HexFormat.of().formatHex(register.read(words)))
                .sorted()
                .toList();
    }

    private static boolean contains(Mapping mapping, long address) {
        return mapping.start() <= address && address < mapping.end();
    }
}
