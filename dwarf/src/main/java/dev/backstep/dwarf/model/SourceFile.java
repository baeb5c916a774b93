package dev.backstep.dwarf.model;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A source file. Two are equal when their paths are, however they were spelled to the compiler.
 *
 * @param name as the compiler was given it, which is how it is shown
 * @param path the name joined to the compilation directory, without {@code .} and {@code ..}
 */
public record SourceFile(String name, String path) {
    public static SourceFile of(String directory, String name) {
        return new SourceFile(name, normalise(join(directory, name)));
    }

    /** {@code name} if it is absolute, else {@code name} inside {@code directory}. */
    public static String join(String directory, String name) {
        if (name.startsWith("/") || directory.isEmpty()) {
            return name;
        }
        return directory.endsWith("/") ? directory + name : directory + "/" + name;
    }

    public static String normalise(String path) {
        boolean absolute = path.startsWith("/");
        Deque<String> kept = new ArrayDeque<>();
        for (String part : path.split("/", -1)) {
            if (part.equals("..") && !kept.isEmpty() && !kept.getLast().equals("..")) {
                kept.removeLast();
            } else if (!part.isEmpty() && !part.equals(".") && !(absolute && part.equals(".."))) {
                kept.addLast(part);
            }
        }
        return (absolute ? "/" : "") + String.join("/", kept);
    }

    public String baseName() {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /** Whether a user who types {@code spelling} may mean this file: its whole path, or its last components. */
    public boolean matches(String spelling) {
        String wanted = normalise(spelling);
        return path.equals(wanted)
                || normalise(name).equals(wanted)
                || (!wanted.startsWith("/") && path.endsWith("/" + wanted));
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof SourceFile file && path.equals(file.path);
    }

    @Override
    public int hashCode() {
        return path.hashCode();
    }
}
