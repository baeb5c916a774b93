package dev.backstep.recorder.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.linux.Launch;
import dev.backstep.linux.ProcessMemory;
import dev.backstep.recorder.guest.GuestThread;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * LeakSanitizer, which AddressSanitizer includes, stops the program's threads with ptrace at exit, and fails the run if
 * it cannot. So a program that has it is started with the check switched off. The sanitizers read their options from
 * /proc/self/environ, so it has to be in the environment that exec is given.
 */
public final class LeakChecks {
    private static final String VARIABLE = "LSAN_OPTIONS=";
    private static final String OFF = "detect_leaks=0";
    private static final List<String> RUNTIMES = List.of("libasan.so", "liblsan.so", "libclang_rt.asan", "__lsan_");
    /** Enough of a variable to tell whether it matters. */
    private static final int VALUE_LIMIT = 4096;

    private static final int VARIABLES_LIMIT = 1 << 16;

    private LeakChecks() {}

    /** The first program of a run, as it has to be started. */
    public static Launch.Program switchOff(Launch.Program program, Consumer<String> say) {
        List<String> environment = new ArrayList<>();
        program.environment().forEach(entry -> environment.add(new String(entry, ISO_8859_1)));
        String preloaded = program.variable("LD_PRELOAD").orElse("");
        if (!namesRuntime(preloaded)
                && Launch.find(program).filter(LeakChecks::hasRuntime).isEmpty()) {
            return program;
        }
        String setting = setting(environment, say);
        if (setting == null) {
            return program;
        }
        environment.removeIf(entry -> entry.startsWith(VARIABLE));
        environment.add(setting);
        List<byte[]> entries =
                environment.stream().map(entry -> entry.getBytes(ISO_8859_1)).toList();
        return new Launch.Program(program.command(), entries, program.folder(), program.redirections());
    }

    /** For an exec of this file, whose environment is the given argument: the one to use instead, if any. */
    static @Nullable Loan switchOff(
            GuestThread thread, Path file, long[] arguments, int argument, Consumer<String> say) {
        if (!hasRuntime(file)) {
            return null;
        }
        ProcessMemory memory = thread.process.space.memory();
        List<String> environment = new ArrayList<>();
        List<Long> kept = new ArrayList<>();
        long pointer;
        while (environment.size() < VARIABLES_LIMIT
                && (pointer = memory.word(arguments[argument] + (long) environment.size() * Long.BYTES)) != 0) {
            String entry = new String(memory.string(pointer, VALUE_LIMIT), ISO_8859_1);
            environment.add(entry);
            if (!entry.startsWith(VARIABLE)) {
                kept.add(pointer);
            }
        }
        String setting = setting(environment, say);
        int listBytes = (kept.size() + 2) * Long.BYTES;
        return setting == null
                ? null
                : Loan.of(thread, argument, address -> {
                    ByteBuffer bytes = ByteBuffer.allocate(listBytes + setting.length() + 1);
                    kept.forEach(bytes.order(ByteOrder.LITTLE_ENDIAN)::putLong);
                    return bytes.putLong(address + listBytes)
                            .putLong(0)
                            .put(setting.getBytes(ISO_8859_1))
                            .array();
                });
    }

    /** The variable that switches the check off, or null if it is off already. Its options are the last to be read. */
    private static @Nullable String setting(List<String> environment, Consumer<String> say) {
        String own = VARIABLE;
        for (String entry : environment) {
            if (entry.startsWith(VARIABLE)) {
                own = entry + ":";
            }
        }
        if (own.endsWith(OFF + ":")) {
            return null;
        }
        say.accept("LeakSanitizer needs ptrace, so its check is switched off (" + VARIABLE + OFF + ")");
        return own + OFF;
    }

    private static boolean hasRuntime(Path file) {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
            ByteBuffer bytes =
                    in.getChannel().map(FileChannel.MapMode.READ_ONLY, 0, Math.min(in.length(), Integer.MAX_VALUE));
            if (!ElfFile.isElf(bytes)) {
                return false;
            }
            ElfFile elf = ElfFile.of(bytes);
            // A runtime that is linked in starts from .preinit_array, and may show only among the plain symbols.
            return namesRuntime(text(elf.data(".dynstr")))
                    || (elf.has(".preinit_array") && text(elf.data(".strtab")).contains("__lsan_"));
        } catch (IOException | RuntimeException e) {
            // Whether it can be run is for the kernel to say.
            return false;
        }
    }

    private static boolean namesRuntime(String text) {
        for (String runtime : RUNTIMES) {
            if (text.contains(runtime)) {
                return true;
            }
        }
        return false;
    }

    private static String text(ByteBuffer section) {
        byte[] bytes = new byte[section.remaining()];
        section.duplicate().get(bytes);
        return new String(bytes, ISO_8859_1);
    }
}
