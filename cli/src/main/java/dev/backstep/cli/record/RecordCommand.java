package dev.backstep.cli.record;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.ExitCodes;
import dev.backstep.cli.Subcommand;
import dev.backstep.linux.Caller;
import dev.backstep.linux.Launch;
import dev.backstep.linux.ThreadStatus;
import dev.backstep.recorder.Recorder;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.remote.ForeignProgram;
import dev.backstep.recorder.remote.RemoteRecorder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code backstep record}. */
@Command(
        header = "Run a program and write a journal.",
        description = {
            "The program's input, output and exit code pass through untouched. Death by a signal gives 128 plus its"
                    + " number; 124 means timed out, 125 that backstep failed, 126 not executable, 127 not found."
        },
        footer = {
            "%nExamples:",
            "  backstep record -- ./server --port 8080",
            "  backstep record -o crash --keep on-failure --last 100M --timeout 5m -- make check",
            "  backstep record --pid 4242 --timeout 10s"
        })
public final class RecordCommand implements Subcommand {
    @Mixin
    private RecordOptions options = new RecordOptions();

    @Option(
            names = "--pid",
            paramLabel = "PID",
            description = "Attach to a running process. Ctrl-C or --timeout detaches, and leaves it running.")
    private @Nullable Integer pid;

    @Option(
            names = "--remote",
            paramLabel = "ADDRESS",
            description =
                    "Record through a GDB remote stub such as gdbserver or QEMU, at HOST:PORT or a Unix socket's path. PROGRAM, if given, is a copy of its program.")
    private @Nullable String remote;

    @Option(
            names = "--sysroot",
            paramLabel = "DIR",
            description = "With --remote, where copies of the program's libraries are. The default is QEMU_LD_PREFIX.")
    private @Nullable String sysroot;

    @Option(
            names = {"-q", "--quiet"},
            description = "Do not say where the journal is.")
    private boolean quiet;

    @Parameters(paramLabel = "PROGRAM ARGS", description = "The program, and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    public int run(Console console) {
        if (remote != null) {
            return runRemote(remote, console);
        }
        if (command.isEmpty() == (pid == null)) {
            throw usage(pid == null ? "name a program, as in: backstep record -- ./program" : "--pid takes no program");
        }
        if (pid != null && options.isChaotic()) {
            throw usage("--chaos needs a program to start, not --pid");
        }
        Launch.Program program = pid == null ? Launch.Program.of(Caller.exactArguments(command)) : null;
        if (program != null) {
            Optional<ForeignProgram> foreign = ForeignProgram.of(program);
            if (foreign.isPresent()) {
                refuseChaos();
                try (RemoteRecorder recorder = RemoteRecorder.emulate(foreign.get())) {
                    return StubRun.run(recorder, program, options, quiet, console);
                }
            }
        }
        Map<String, String> settings = new HashMap<>();
        Schedule schedule = options.schedule(settings);
        RecordedRun run;
        try (Recorder recorder = options.recorder(console, console::say)) {
            run = program != null
                    ? RecordedRun.of(program, recorder, schedule, options, settings, console)
                    : attach(Objects.requireNonNull(pid), recorder, console);
        }
        if (!quiet) {
            run.announce(console);
        }
        return run.exitCode();
    }

    @Override
    public int failureCode() {
        return ExitCodes.BACKSTEP_FAILED;
    }

    @Override
    public boolean stopsAtFirstOperand() {
        return true;
    }

    private int runRemote(String address, Console console) {
        if (pid != null) {
            throw usage("--remote takes no --pid");
        }
        refuseChaos();
        String libraries = sysroot != null ? sysroot : console.environment().getOrDefault("QEMU_LD_PREFIX", "");
        List<byte[]> program = command.stream()
                .map(word -> word.getBytes(StandardCharsets.UTF_8))
                .toList();
        try (RemoteRecorder recorder = RemoteRecorder.connect(address, program, libraries)) {
            return StubRun.run(recorder, null, options, quiet, console);
        }
    }

    private void refuseChaos() {
        if (options.isChaotic()) {
            throw usage("--chaos needs an x86-64 program on this machine");
        }
    }

    private RecordedRun attach(int id, Recorder recorder, Console console) {
        int process = id > 0 ? ThreadStatus.process(id) : 0;
        if (process == 0) {
            throw usage("there is no process " + id);
        }
        console.say("attaching to process " + process
                + "; Ctrl-C detaches, but SIGKILL of backstep would kill the process too");
        return RecordedRun.of(process, recorder, options, console);
    }

    private CommandFailure usage(String message) {
        return new CommandFailure(failureCode(), message);
    }
}
