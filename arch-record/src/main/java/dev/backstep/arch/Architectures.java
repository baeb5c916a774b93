package dev.backstep.arch;

import dev.backstep.arch.x86.Amd64;
import java.util.List;
import java.util.Set;

/** The architectures that backstep knows. */
public final class Architectures {
    public static final List<String> NAMES = List.of("x86_64");

    private Architectures() {}

    /**
     * The architecture of a journal's header.
     *
     * @param features the optional register groups that the CPU has; unknown ones are ignored
     * @throws IllegalArgumentException with a message for the user, if there is none of that name
     */
    public static Architecture named(String name, Set<String> features) {
        return switch (name) {
            case "x86_64" -> new Amd64(features);
            default ->
                throw new IllegalArgumentException(
                        "unknown architecture " + name + " (known: " + String.join(", ", NAMES) + ")");
        };
    }
}
