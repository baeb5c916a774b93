package dev.backstep.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;

/**
 * What our caller gave us, before the launcher's shell and the JVM changed it. {@code bin/backstep} notes it; in a JVM
 * started in another way, plain defaults stand in.
 *
 * @param blockedSignals bit N - 1 stands for signal N, here and in {@code ignoredSignals}
 * @param openFiles the soft limit on descriptors, which the JVM raises; -1 if unknown
 */
public record Caller(
        long blockedSignals, long ignoredSignals, List<Integer> descriptors, long openFiles, List<byte[]> environment) {
    private static final Caller CURRENT = parse(System.getProperty("backstep.caller", ""));

    public static Caller current() {
        return CURRENT;
    }

    /** The exact bytes of the last arguments of this JVM's command line, which Java has decoded as {@code last}. */
    public static List<byte[]> exactArguments(List<String> last) {
        List<byte[]> all = strings(own("cmdline"));
        if (all.size() >= last.size()) {
            List<byte[]> tail = all.subList(all.size() - last.size(), all.size());
            Charset charset = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
            if (tail.stream().map(bytes -> new String(bytes, charset)).toList().equals(last)) {
                return List.copyOf(tail);
            }
        }
        return last.stream().map(text -> text.getBytes(UTF_8)).toList();
    }

    /** Splits strings that each end in a zero byte, as /proc lists arguments and environments. */
    public static List<byte[]> strings(byte[] joined) {
        List<byte[]> strings = new ArrayList<>();
        int start = 0;
        for (int i = 0; i < joined.length; i++) {
            if (joined[i] == 0) {
                strings.add(Arrays.copyOfRange(joined, start, i));
                start = i + 1;
            }
        }
        if (start < joined.length) {
            strings.add(Arrays.copyOfRange(joined, start, joined.length));
        }
        return List.copyOf(strings);
    }

    private static Caller parse(String noted) {
        if (noted.isEmpty()) {
            return new Caller(0, 0, List.of(0, 1, 2), -1, strings(own("environ")));
        }
        String[] fields = noted.split(":", -1);
        StringBuilder environment = new StringBuilder();
        for (int part = 0; part < Integer.parseInt(fields[4]); part++) {
            environment.append(System.getenv("BACKSTEP_CALLER_" + part));
        }
        List<Integer> descriptors = new ArrayList<>();
        for (String descriptor : fields[2].split(",", -1)) {
            if (!descriptor.isEmpty()) {
                descriptors.add(Integer.valueOf(descriptor));
            }
        }
        return new Caller(
                Long.parseUnsignedLong(fields[0], 16),
                Long.parseUnsignedLong(fields[1], 16),
                List.copyOf(descriptors),
                fields[3].equals("unlimited") ? -1 : Long.parseLong(fields[3]),
                strings(Base64.getDecoder().decode(environment.toString())));
    }

    private static byte[] own(String file) {
        try {
            return Files.readAllBytes(Path.of("/proc/self", file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
