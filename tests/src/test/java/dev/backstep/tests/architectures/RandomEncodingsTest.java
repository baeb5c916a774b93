package dev.backstep.tests.architectures;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Decoder.Handling;
import dev.backstep.arch.Register;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeCodec;
import dev.backstep.arch.recipe.Step;
import dev.backstep.recorder.step.Capturer;
import dev.backstep.tests.support.Run;
import dev.backstep.tests.support.Scratch;
import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Has QEMU run random encodings on random registers. A recipe's formulas must give what QEMU does, and it must name
 * every store and every floating-point or vector register that changes, since the stepper does not compare those.
 */
class RandomEncodingsTest implements Decoder.State {
    private static final long TEXT = 0x1000_0000;
    private static final long ARENA = 0x2000_0000;
    private static final int ARENA_BYTES = 1 << 17;
    private static final int SLOT_BYTES = 8;
    /** The first bytes of s390x's opcodes that have a second part, which is where most of its instructions are. */
    private static final int[] LONG_OPCODES = {
        0xe3, 0xe3, 0xeb, 0xeb, 0xe7, 0xe7, 0xb9, 0xb9, 0xb3, 0xb2, 0xec, 0xed, 0xe6, 0xe5
    };

    private final Map<String, String> faults = new TreeMap<>();
    private Architecture architecture;
    private Random random;
    private StubClient stub;
    private RandomAccessFile memory;
    private Map<Register, Integer> numbers;
    private long[] before;

    @ParameterizedTest
    @EnumSource(names = {"AARCH64", "RISCV64", "S390X"})
    void recipesDoWhatTheEmulatorDoes(Toolchain toolchain) throws IOException {
        check(toolchain, 1, 800);
    }

    @ParameterizedTest
    @Tag("soak")
    @EnumSource(names = {"AARCH64", "RISCV64", "S390X"})
    void recipesDoWhatTheEmulatorDoesAtLength(Toolchain toolchain) throws IOException {
        check(toolchain, Integer.getInteger("seed", 2), Integer.getInteger("encodings", 50_000));
    }

    private void check(Toolchain toolchain, long seed, int count) throws IOException {
        architecture = toolchain.architecture();
        random = new Random(seed);
        byte[] code = new byte[count * SLOT_BYTES];
        for (int at = 0; at < code.length; at += SLOT_BYTES) {
            System.arraycopy(encoding(toolchain), 0, code, at, SLOT_BYTES);
        }
        int ran = 0;
        Path program = link(toolchain, code);
        for (int at = 0; at < code.length; at += SLOT_BYTES) {
            try (Qemu qemu = new Qemu(toolchain, program, "");
                    StubClient client = qemu.connect();
                    RandomAccessFile emulator = new RandomAccessFile("/proc/" + qemu.process.pid() + "/mem", "r")) {
                stub = client;
                memory = emulator;
                numbers = stub.numbers(architecture.registers());
                before = registers();
                for (; at < code.length; at += SLOT_BYTES) {
                    ran += run(code, at) ? 1 : 0;
                }
            } catch (EOFException e) {
                // A few invalid encodings make QEMU itself abort. Go on after that one.
            }
        }
        assertEquals("", String.join("\n", faults.values()));
        assertTrue(ran > count / 6, "only " + ran + " ran");
    }

    /** Fewer ones than zeros make for valid instructions and near addresses. */
    private byte[] encoding(Toolchain toolchain) {
        long mostlyOnes = random.longs(2).reduce(0, (a, b) -> a | b);
        long bits = random.nextLong() & (random.nextBoolean() ? mostlyOnes : -1);
        byte[] bytes = new byte[SLOT_BYTES];
        ByteBuffer.wrap(bytes).putLong(bits);
        if (toolchain == Toolchain.S390X) {
            bytes[0] = (byte)
                    (random.nextInt(3) == 0 ? random.nextInt() : LONG_OPCODES[random.nextInt(LONG_OPCODES.length)]);
            bytes[4] &= (byte) (random.nextInt(4) == 0 ? 0xff : bytes[0] == (byte) 0xe7 ? 0x3f : 0);
            bytes[2] &= (byte) ((bytes[0] & 0xf0) == 0xb0 && random.nextBoolean() ? 0 : 0xff);
        } else if (toolchain == Toolchain.RISCV64 && random.nextInt(3) > 0) {
            bytes[0] |= 3;
            bytes[3] &= (byte) (random.nextBoolean() ? 0xff : 0x43);
        } else if (toolchain == Toolchain.AARCH64) {
            bytes[3] |= (byte) (random.nextInt(4) == 0 ? 0x10 : 0x08);
        }
        return bytes;
    }

    private Path link(Toolchain toolchain, byte[] code) throws IOException {
        byte[] data = new byte[ARENA_BYTES];
        random.nextBytes(data);
        Path source = Scratch.file("random.s", ".globl _start\n_start: .incbin \"code\"\n.data\n.incbin \"data\"\n");
        Files.write(source.resolveSibling("code"), code);
        Files.write(source.resolveSibling("data"), data);
        Run.of(
                        toolchain.tool("gcc"),
                        "-nostdlib",
                        "-static",
                        "-Wl,--build-id=none,-Ttext=0x%x,-Tdata=0x%x".formatted(TEXT, ARENA),
                        "-o",
                        "random",
                        source)
                .in(source.getParent())
                .run()
                .succeeded();
        return source.resolveSibling("random");
    }

    private long[] registers() throws IOException {
        long[] words = new long[architecture.registers().wordCount()];
        for (Map.Entry<Register, Integer> register : numbers.entrySet()) {
            register.getKey().write(words, stub.register(register.getValue()), 0);
        }
        return words;
    }

    /** Points most general registers into the arena, and stirs a few of the others. */
    private void scramble(long pc) throws IOException {
        StringBuilder general = new StringBuilder("G");
        int digits = stub.ask("g").length();
        for (Map.Entry<Register, Integer> entry : numbers.entrySet()) {
            Register register = entry.getKey();
            boolean isGeneral = general.length() <= digits;
            boolean isData = register.size() >= 8 && (isGeneral || random.nextInt(12) == 0);
            for (int word = register.word(); isData && word < register.word() + register.wordCount(); word++) {
                int kind = random.nextInt(isGeneral ? 8 : 2);
                long address = (ARENA + ARENA_BYTES / 4 + random.nextInt(ARENA_BYTES / 4)) & (kind == 2 ? -1 : -16);
                before[word] = kind == 0 ? random.nextLong() : kind == 1 || kind == 3 ? random.nextInt(40) : address;
            }
            switch (register.name()) {
                case "pc", "pswa" -> before[register.word()] = pc;
                case "zero" -> before[register.word()] = 0;
                case "cpsr" -> before[register.word()] = (long) random.nextInt(16) << 28;
                case "pswm" -> before[register.word()] = 0x0705000180000000L | (long) random.nextInt(4) << 44;
                default -> {}
            }
            String hex = HexFormat.of().formatHex(register.read(before));
            if (isGeneral) {
                general.append(hex);
            } else if (isData) {
                // QEMU does not set every register as it is told.
                stub.ask("P%x=%s".formatted(entry.getValue(), hex));
                register.write(before, stub.register(entry.getValue()), 0);
            }
        }
        assertEquals("OK", stub.ask(general.toString()));
    }

    /** Returns whether the encoding was an instruction that ran. */
    private boolean run(byte[] code, int at) throws IOException {
        long pc = TEXT + at;
        scramble(pc);
        Decoder.Decoded decoded = architecture.decoder().decode(code, at, this);
        Recipe recipe = decoded.recipe();
        assertEquals(recipe, RecipeCodec.decode(RecipeCodec.encode(recipe), architecture));
        if (recipe.flow() == Flow.SYSCALL) {
            return false;
        }
        Capturer capturer = new Capturer(architecture.byteOrder());
        byte[] arena = read(ARENA, ARENA_BYTES);
        byte[] loaded = capturer.loads(recipe, pc, before, this::read);
        String stop = stub.ask("s");
        if (!stop.startsWith("T05")) {
            // Only an arithmetic trap leaves other than the general registers changed.
            before = stop.startsWith("T08") ? registers() : before;
            return false;
        }
        long[] after = registers();
        byte[] log = capturer.finish(recipe, pc, before, after, loaded, this::read);
        long[] values = capturer.values(recipe, pc, before, log);
        String fault = registerFault(decoded, values, after);
        if (fault == null && decoded.handling() != Handling.UNKNOWN_WRITES) {
            recipe.steps().forEach(step -> store(step, values, arena));
            fault = Arrays.equals(arena, read(ARENA, ARENA_BYTES)) ? flowFault(decoded, pc, after) : "memory differs";
        }
        if (fault != null) {
            String text = architecture.disassembler().decode(recipe.code(), pc).text();
            faults.putIfAbsent(
                    text.split(" ", 2)[0], HexFormat.of().formatHex(recipe.code()) + " " + text + ": " + fault);
        }
        before = after;
        return true;
    }

    private String registerFault(Decoder.Decoded decoded, long[] values, long[] after) {
        long[] derived = before.clone();
        BitSet compared = new BitSet();
        if (decoded.handling() != Handling.ANY_REGISTER && decoded.handling() != Handling.UNKNOWN_WRITES) {
            int generalWords = architecture
                            .registers()
                            .get(architecture.name().equals("riscv64") ? "pc" : "ps")
                            .word()
                    + 1;
            compared.set(generalWords, after.length);
            Arrays.stream(decoded.mayChange()).forEach(compared::clear);
        }
        for (Step step : decoded.recipe().steps()) {
            if (step.op() == Op.SET
                    && architecture.registers().owner((int) step.k()).isPresent()) {
                derived[(int) step.k()] = values[step.a()];
                compared.set((int) step.k());
            }
        }
        return compared.stream()
                .filter(word -> derived[word] != after[word])
                .mapToObj(word -> "word %d is %x, not %x".formatted(word, derived[word], after[word]))
                .findFirst()
                .orElse(null);
    }

    private String flowFault(Decoder.Decoded decoded, long pc, long[] after) {
        long moved = after[architecture.registers().pcWord()] - pc;
        long next = decoded.recipe().length();
        List<Long> allowed = switch (decoded.recipe().flow()) {
            case NEXT -> List.of(next, 0L);
            case BRANCH -> List.of(next, decoded.operand());
            case JUMP, CALL -> List.of(decoded.operand());
            default -> List.of(moved);
        };
        return allowed.contains(moved) ? null : "went on by " + moved;
    }

    private void store(Step step, long[] values, byte[] arena) {
        Op op = step.op();
        if (op != Op.STORE && op != Op.FILL && op != Op.COPY && op != Op.STORE_BULK) {
            return;
        }
        long address = values[step.a()];
        int length = op == Op.STORE ? step.size() : (int) values[step.c()];
        byte[] bytes = read(address, length);
        for (int i = 0; i < length; i++) {
            if (op == Op.STORE || op == Op.FILL) {
                boolean big = architecture.byteOrder().equals(ByteOrder.BIG_ENDIAN);
                bytes[i] =
                        (byte) (values[step.b()] >>> (8 * (big ? step.size() - 1 - i % step.size() : i % step.size())));
            }
            boolean active = op != Op.STORE || step.c() == Step.NONE || (values[step.c()] >> i & 1) != 0;
            if (active && address + i >= ARENA && address + i < ARENA + ARENA_BYTES) {
                arena[(int) (address + i - ARENA)] = bytes[i];
            }
        }
    }

    @Override
    public long word(int word) {
        return before[word];
    }

    @Override
    public byte[] read(long address, int length) {
        byte[] bytes = new byte[length];
        read(address, bytes, 0, length);
        return bytes;
    }

    /** QEMU keeps the program's memory at the same addresses in its own. */
    private int read(long address, byte[] into, int offset, int length) {
        try {
            memory.seek(address);
            return Math.max(0, memory.read(into, offset, length));
        } catch (IOException notMapped) {
            return 0;
        }
    }
}
