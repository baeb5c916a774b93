package dev.backstep.tests.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.journal.Exit;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalWriter;
import dev.backstep.journal.Journals;
import dev.backstep.journal.Mode;
import dev.backstep.journal.Retention;
import dev.backstep.linux.Launch;
import dev.backstep.recorder.Recorder;
import dev.backstep.tests.support.Scratch;
import java.lang.reflect.Proxy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class WarmUpTest {
    @Test
    @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void storingAMappedFileDoesNotCountAgainstATimeout() {
        List<byte[]> command = List.of("/bin/true".getBytes(UTF_8));
        Header header = new Header(
                Mode.FULL, "x86_64", Recorder.features(), command, List.of(), new byte[0], Instant.now(), Map.of());
        List<Long> excused = new ArrayList<>();
        try (Recorder recorder = new Recorder(Mode.FULL, Recorder.Method.TRANSLATE, false, null, message -> {});
                JournalWriter journal = Journals.create(Scratch.path("journal"), header, Retention.DEFAULT)) {
            JournalWriter watched = (JournalWriter) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {JournalWriter.class}, (proxy, method, arguments) -> {
                        long before = recorder.warmUpNanos();
                        Object result = method.invoke(journal, arguments);
                        if (method.getName().equals("addContent")) {
                            Thread.sleep(5);
                            excused.add(recorder.warmUpNanos() - before);
                        }
                        return result;
                    });
            assertThat(recorder.record(new Launch.Program(command, List.of(), null, Map.of()), watched))
                    .isEqualTo(Exit.code(0));
            journal.discard();
        }
        // The program, the loader and the C library.
        assertThat(excused).hasSizeGreaterThanOrEqualTo(3).allMatch(nanos -> nanos > 0);
    }
}
