package dev.backstep.linux;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.sun.jna.NativeLibrary;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LaunchTest {
    @TempDir
    Path folder;

    @Test
    void theProgramGetsExactBytesAndNothingOfTheJvm() throws IOException {
        int pid = Launch.start(program("true", "", "@a", "\u00ff\n"), 0);
        try {
            assertThat(proc(pid, "cmdline")).isEqualTo("true\0\0@a\0\u00ff\n\0");
            assertThat(proc(pid, "environ")).isEqualTo("PATH=/nowhere:/usr/bin\0a.b=\u00fe\0");
            assertThat(new File("/proc/" + pid + "/fd").list()).containsExactlyInAnyOrder("0", "1", "2");
            assertThat(Files.readSymbolicLink(Path.of("/proc/" + pid + "/fd/0")))
                    .hasToString("/dev/null");
            assertThat(proc(pid, "status")).contains("SigBlk:\t0000000000000000", "SigIgn:\t0000000000000000");
            assertThat(proc(pid, "syscall")).startsWith("59 ");
        } finally {
            end(pid);
        }
    }

    @Test
    void aScriptWithoutAnInterpreterLineGoesToTheShell() throws IOException {
        write("plain", "exit 0\n", true);
        int pid = Launch.start(program("./plain", "x"), 0);
        try {
            assertThat(proc(pid, "cmdline")).isEqualTo("/bin/sh\0./plain\0x\0");
        } finally {
            end(pid);
        }
    }

    @Test
    void failuresNameTheirCause() throws IOException {
        write("data", "text", false);
        write("junk", "\177ELF\0\0", true);
        write("orphan", "#!/no/such/shell\n", true);
        assertFails("absent", 127, "absent: command not found");
        assertFails("./absent", 127, "./absent: no such file");
        assertFails("./orphan", 127, "./orphan: its interpreter was not found");
        assertFails("./data", 126, "./data: not executable (permission denied)");
        assertFails("/usr", 126, "/usr: is a folder, not a program");
        assertFails("./junk", 126, "./junk: cannot execute: Exec format error");
        assertThat(ProcessHandle.current().children()).isEmpty();
    }

    private void assertFails(String name, int exitCode, String message) {
        LaunchException failure = assertThrows(LaunchException.class, () -> Launch.start(program(name), 0));
        assertThat(failure).hasMessage(message);
        assertThat(failure.exitCode()).isEqualTo(exitCode);
    }

    private Launch.Program program(String... command) {
        return new Launch.Program(
                bytes(command),
                bytes("PATH=/nowhere:/usr/bin", "a.b=\u00fe"),
                folder.toString().getBytes(ISO_8859_1),
                Map.of(0, Launch.Program.NOTHING));
    }

    private static List<byte[]> bytes(String... texts) {
        return Arrays.stream(texts).map(text -> text.getBytes(ISO_8859_1)).toList();
    }

    private void write(String name, String text, boolean executable) throws IOException {
        assertThat(Files.writeString(folder.resolve(name), text).toFile().setExecutable(executable))
                .isTrue();
    }

    private static String proc(int pid, String file) throws IOException {
        return Files.readString(Path.of("/proc/" + pid, file), ISO_8859_1);
    }

    private static void end(int pid) {
        NativeLibrary libc = NativeLibrary.getInstance("c");
        libc.getFunction("kill").invokeInt(new Object[] {pid, 9});
        libc.getFunction("waitpid").invokeInt(new Object[] {pid, 0L, 0});
    }
}
