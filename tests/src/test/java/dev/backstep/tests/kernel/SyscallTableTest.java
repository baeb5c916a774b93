package dev.backstep.tests.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.arch.syscall.Errno;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.arch.syscall.Syscall;
import dev.backstep.arch.syscall.SyscallTable;
import dev.backstep.tests.support.Run;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Has each architecture's compiler check the table against that architecture's kernel headers. */
class SyscallTableTest {
    private static final List<String> HEADERS = List.of(
            "asm/unistd",
            "asm/stat",
            "asm/statfs",
            "asm/errno",
            "asm/signal",
            "linux/resource",
            "linux/sysinfo",
            "linux/timex",
            "linux/eventpoll",
            "linux/shm",
            "linux/sem",
            "linux/msg");

    @ParameterizedTest
    @CsvSource({"x86_64,x86_64", "i386,i686", "aarch64,aarch64", "riscv64,riscv64", "s390x,s390x"})
    void numbersAndSizesAreTheKernels(String architecture, String triple) throws IOException {
        SyscallTable table = SyscallTable.of(architecture);
        String compiler = triple + "-linux-gnu-gcc";
        StringBuilder source = new StringBuilder("#define _SYS_SOCKET_H\nstruct sockaddr { short a[8]; };\n");
        HEADERS.forEach(header -> source.append("#include <" + header + ".h>\n"));
        source.append("#include <linux/if.h>\n");

        String macros = Run.of(compiler, "-E", "-dM", "-xc", "-")
                .input(source.toString())
                .run()
                .succeeded()
                .out();
        List<String> inHeaders = Pattern.compile("#define __NR_(\\w+)")
                .matcher(macros)
                .results()
                .map(match -> match.group(1))
                .filter(name -> !name.equals("syscalls") && !name.equals("arch_specific_syscall"))
                .toList();
        // The headers may have calls that are newer than the table; those record as unknown.
        for (String name : inHeaders) {
            int number = table.number(name).orElse(-1);
            source.append(check(number < 0 ? "__NR_" + name + " > 469" : "__NR_" + name + " == " + number));
        }
        assertThat(inHeaders).hasSizeGreaterThan(300);

        for (String row : rows()) {
            String type = row.substring(row.indexOf('|') + 1).trim();
            if (row.startsWith("=") && !type.isEmpty()) {
                source.append(check("sizeof(" + type + ") == " + table.constant(row.substring(1, row.indexOf(' ')))));
            }
        }
        for (int number = 1; number <= 31; number++) {
            source.append(check(Signals.name(number) + " == " + number));
            source.append(check(Errno.name(number * 4) + " == " + number * 4));
        }
        Run.of(compiler, "-fsyntax-only", "-xc", "-")
                .input(source.toString())
                .run()
                .succeeded();

        for (String name : table.names()) {
            Syscall call = table.get(table.number(name).orElseThrow());
            assertThat(call.name()).isEqualTo(name);
            assertThat(call.usual().writes())
                    .allMatch(write -> write.argument() < call.arguments().size(), name);
        }
    }

    private static String check(String condition) {
        return "_Static_assert(" + condition + ", \"" + condition + "\");\n";
    }

    private static List<String> rows() throws IOException {
        try (InputStream in = SyscallTable.class.getResourceAsStream("syscalls.txt")) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
        }
    }
}
