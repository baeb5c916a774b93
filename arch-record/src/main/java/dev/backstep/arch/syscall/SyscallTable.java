package dev.backstep.arch.syscall;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.SortedSet;
import java.util.StringTokenizer;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One architecture's column of {@code syscalls.txt}, whose head explains the notation. A row is parsed when it is first
 * used. Any thread may use a table.
 */
public final class SyscallTable {
    private static final int NUMBERS = 1024;
    private static final Map<String, SyscallTable> TABLES = new ConcurrentHashMap<>();

    private final List<String> lines = resource("syscalls.txt");
    private final Map<String, Integer> lineByName = new HashMap<>();
    private final Map<String, Integer> numberByName = new HashMap<>();
    private final Map<String, Integer> constants = new HashMap<>();
    private final @Nullable String[] names = new String[NUMBERS];
    private final @Nullable Syscall[] parsed = new Syscall[NUMBERS];

    private SyscallTable(String architecture) {
        int column = -1;
        for (int line = 0; line < lines.size(); line++) {
            String text = lines.get(line);
            if (text.isEmpty() || text.startsWith("#") || text.startsWith(" ")) {
                continue;
            }
            List<String> words = words(field(text, 0));
            String name = words.get(0);
            if (column < 0) {
                column = words.indexOf(architecture);
                if (column < 1) {
                    throw new IllegalArgumentException("no system call table for " + architecture);
                }
            } else if (name.startsWith("=")) {
                constants.put(name.substring(1), Integer.valueOf(words.get(column)));
            } else {
                lineByName.put(name, line);
                if (!words.get(column).equals("-")) {
                    int number = Integer.parseInt(words.get(column));
                    numberByName.put(name, number);
                    names[number] = name;
                }
            }
        }
    }

    /** The table of an architecture, by the name that journals give it. */
    public static SyscallTable of(String architecture) {
        return TABLES.computeIfAbsent(architecture, SyscallTable::new);
    }

    public @Nullable Syscall get(int number) {
        String name = number >= 0 && number < NUMBERS ? names[number] : null;
        if (name == null) {
            return null;
        }
        Syscall call = parsed[number];
        if (call == null) {
            call = parse(name, number);
            parsed[number] = call;
        }
        return call;
    }

    /** The call with this name, even if this architecture reaches it only through another, such as socketcall. */
    public Syscall named(String name) {
        return parse(name, number(name).orElse(-1));
    }

    /** The call's name, or one such as {@code syscall_999}. */
    public String name(int number) {
        Syscall call = get(number);
        return call == null ? "syscall_" + number : call.name();
    }

    public OptionalInt number(String name) {
        Integer number = numberByName.get(name);
        return number == null ? OptionalInt.empty() : OptionalInt.of(number);
    }

    public SortedSet<String> names() {
        return new TreeSet<>(numberByName.keySet());
    }

    /** One of the sizes and conventions at the head of the table. */
    public int constant(String name) {
        return Objects.requireNonNull(constants.get(name), name);
    }

    private Syscall parse(String name, int number) {
        int line = Objects.requireNonNull(lineByName.get(name), name);
        List<Argument> arguments = new ArrayList<>();
        for (String word : words(field(lines.get(line), 1))) {
            arguments.add(Argument.of(word));
        }
        List<String> words = words(field(lines.get(line), 2));
        String last = words.isEmpty() ? "" : words.get(words.size() - 1);
        if (last.startsWith("as:")) {
            Syscall same = parse(last.substring("as:".length()), number);
            return new Syscall(
                    name, number, same.arguments(), same.usual(), same.selector(), same.mask(), same.cases());
        }
        int selector = 0;
        long mask = 0xffffffffL;
        Map<Long, Effects> cases = new HashMap<>();
        if (last.startsWith("by:")) {
            words.remove(last);
            selector = last.charAt("by:".length()) - '0';
            mask = last.contains("&") ? Long.decode(last.substring(last.indexOf('&') + 1)) : mask;
            while (lines.get(++line).startsWith(" ")) {
                Effects effects = effects(words(field(lines.get(line), 1)));
                for (String value : words(field(lines.get(line), 0))) {
                    cases.put(Long.decode(value), effects);
                }
            }
        }
        return new Syscall(name, number, List.copyOf(arguments), effects(words), selector, mask, Map.copyOf(cases));
    }

    private Effects effects(List<String> words) {
        return Effects.parse(words, this::constant);
    }

    private static String field(String line, int index) {
        return line.split("\\|", -1)[index];
    }

    private static List<String> words(String text) {
        List<String> words = new ArrayList<>();
        for (StringTokenizer tokens = new StringTokenizer(text, " ,"); tokens.hasMoreTokens(); ) {
            words.add(tokens.nextToken());
        }
        return words;
    }

    static List<String> resource(String name) {
        try (InputStream in = Objects.requireNonNull(SyscallTable.class.getResourceAsStream(name), name)) {
            return List.of(new String(in.readAllBytes(), StandardCharsets.UTF_8).split("\n", -1));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
