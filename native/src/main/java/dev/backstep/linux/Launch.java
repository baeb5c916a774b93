package dev.backstep.linux;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Starts a program under ptrace, in the state in which our caller would have started it. */
public final class Launch {
    private static final int RT_SIGACTION = 13;
    private static final int RT_SIGPROCMASK = 14;
    private static final int EXECVE = 59;
    private static final int CHDIR = 80;
    private static final int GETRLIMIT = 97;
    private static final int PERSONALITY = 135;
    private static final int SETRLIMIT = 160;

    private static final int ENOENT = 2;
    private static final int ENOEXEC = 8;
    private static final int EACCES = 13;
    private static final int ENOTDIR = 20;

    private static final int SIG_SETMASK = 2;
    private static final int RLIMIT_NOFILE = 7;
    private static final int ADDR_NO_RANDOMIZE = 0x40000;
    private static final byte[] SHELL = "/bin/sh".getBytes(UTF_8);

    private Launch() {}

    /**
     * What to run.
     *
     * @param folder its working folder, or null for ours
     * @param redirections for a descriptor of the program, the descriptor of this JVM that it gets in place of the
     *     caller's, or {@link #NOTHING}
     */
    public record Program(
            List<byte[]> command,
            List<byte[]> environment,
            byte @Nullable [] folder,
            Map<Integer, Integer> redirections) {
        /** Stands for /dev/null in a redirection. */
        public static final int NOTHING = -1;

        /** With the caller's environment, folder and descriptors. */
        public static Program of(List<byte[]> command) {
            return new Program(command, Caller.current().environment(), null, Map.of());
        }

        public Program redirect(int descriptor, int ours) {
            Map<Integer, Integer> all = new HashMap<>(redirections);
            all.put(descriptor, ours);
            return new Program(command, environment, folder, Map.copyOf(all));
        }

        /** The value of an environment variable, with one character for each byte. */
        public Optional<String> variable(String name) {
            return environment.stream()
                    .map(entry -> new String(entry, ISO_8859_1))
                    .filter(entry -> entry.startsWith(name + "="))
                    .findFirst()
                    .map(entry -> entry.substring(name.length() + 1));
        }
    }

    /**
     * Starts the program, seized by the calling thread, and returns its pid. It is stopped at the exit from its execve.
     *
     * @throws LaunchException if it cannot be started; no process is left then
     */
    public static int start(Program program, int ptraceOptions) {
        Caller caller = Caller.current();
        Map<Integer, Integer> descriptors = new HashMap<>();
        caller.descriptors().forEach(descriptor -> descriptors.put(descriptor, descriptor));
        descriptors.putAll(program.redirections());
        try (Springboard board = Springboard.spawn(descriptors)) {
            byte[] folder = program.folder();
            long changed = folder == null ? 0 : board.call(CHDIR, board.putString(folder));
            if (folder != null && changed < 0) {
                throw new LaunchException(
                        LaunchException.FAILED, "cannot enter " + shown(folder) + ": " + Libc.describe(changed));
            }
            restore(board, caller);
            // A container's seccomp profile may refuse this; addresses then vary from run to run.
            long personality = board.call(PERSONALITY, 0xffffffffL);
            if (personality >= 0) {
                board.call(PERSONALITY, personality | ADDR_NO_RANDOMIZE);
            }
            exec(board, program);
            return board.release(ptraceOptions);
        }
    }

    /** The file that {@link #start} would run, if there is one. */
    public static Optional<Path> find(Program program) {
        return candidates(program).stream()
                .flatMap(candidate -> resolve(program, candidate).stream())
                .filter(path -> Files.isRegularFile(path) && Files.isExecutable(path))
                .findFirst();
    }

    private static void restore(Springboard board, Caller caller) {
        long differing = board.ignoredSignals() ^ caller.ignoredSignals();
        for (int bit = 0; bit < Long.SIZE; bit++) {
            if ((differing >>> bit & 1) != 0) {
                long handler = caller.ignoredSignals() >>> bit & 1; // SIG_IGN is 1 and SIG_DFL 0
                board.call(RT_SIGACTION, bit + 1, board.putWords(handler, 0, 0, 0), 0, Long.BYTES);
            }
        }
        board.call(RT_SIGPROCMASK, SIG_SETMASK, board.putWords(caller.blockedSignals()), 0, Long.BYTES);
        if (caller.openFiles() >= 0) {
            long limit = board.putWords(0, 0);
            board.call(GETRLIMIT, RLIMIT_NOFILE, limit);
            board.call(SETRLIMIT, RLIMIT_NOFILE, board.putWords(caller.openFiles(), board.word(limit + Long.BYTES)));
        }
    }

    /** Tries the places that execvp tries, and tells failures apart as it does. */
    private static void exec(Springboard board, Program program) {
        List<byte[]> command = program.command();
        long arguments = board.putStrings(command);
        long environment = board.putStrings(program.environment());
        String name = shown(command.get(0));
        LaunchException failure = new LaunchException(
                LaunchException.NOT_FOUND, name + (name.contains("/") ? ": no such file" : ": command not found"));
        for (byte[] candidate : candidates(program)) {
            long result = board.call(EXECVE, board.putString(candidate), arguments, environment);
            if (result == -ENOEXEC && !isBinary(program, candidate)) {
                List<byte[]> script = new ArrayList<>(List.of(SHELL, candidate));
                script.addAll(command.subList(1, command.size()));
                result = board.call(EXECVE, board.putString(SHELL), board.putStrings(script), environment);
            }
            if (result == 0) {
                return;
            }
            Optional<Path> file = resolve(program, candidate).filter(Files::exists);
            String prefix = shown(candidate) + ": ";
            if (result == -EACCES) {
                if (file.isPresent() || name.contains("/")) {
                    String why = file.filter(Files::isDirectory).isPresent()
                            ? "is a folder, not a program"
                            : "not executable (permission denied)";
                    failure = new LaunchException(LaunchException.NOT_EXECUTABLE, prefix + why);
                }
            } else if (result != -ENOENT && result != -ENOTDIR) {
                throw new LaunchException(
                        LaunchException.NOT_EXECUTABLE, prefix + "cannot execute: " + Libc.describe(result));
            } else if (file.isPresent()) {
                failure = new LaunchException(LaunchException.NOT_FOUND, prefix + "its interpreter was not found");
            }
        }
        throw failure;
    }

    private static List<byte[]> candidates(Program program) {
        String name = new String(program.command().get(0), ISO_8859_1);
        if (name.isEmpty()) {
            return List.of();
        }
        if (name.contains("/")) {
            return List.of(program.command().get(0));
        }
        List<byte[]> candidates = new ArrayList<>();
        for (String folder : program.variable("PATH").orElse("/bin:/usr/bin").split(":", -1)) {
            candidates.add((folder.isEmpty() ? name : folder + "/" + name).getBytes(ISO_8859_1));
        }
        return candidates;
    }

    private static Optional<Path> resolve(Program program, byte[] file) {
        byte[] folder = program.folder();
        try {
            return Optional.of(
                    Path.of(folder == null ? "" : new String(folder, UTF_8)).resolve(new String(file, UTF_8)));
        } catch (InvalidPathException e) {
            return Optional.empty();
        }
    }

    /** As shells do, takes a zero byte near the start to mean that a file is no script. */
    private static boolean isBinary(Program program, byte[] file) {
        Optional<Path> path = resolve(program, file);
        if (path.isEmpty()) {
            return false;
        }
        try (InputStream in = Files.newInputStream(path.get())) {
            return new String(in.readNBytes(80), ISO_8859_1).indexOf(0) >= 0;
        } catch (IOException e) {
            return true;
        }
    }

    private static String shown(byte[] name) {
        return name.length == 0 ? "''" : new String(name, UTF_8).replaceAll("\\p{Cntrl}", "?");
    }
}
