package dev.backstep.arch;

import dev.backstep.arch.aarch64.Aarch64;
import dev.backstep.arch.riscv.Riscv64;
import dev.backstep.arch.s390x.S390x;
import dev.backstep.arch.x86.Amd64;
import dev.backstep.arch.x86.I386;
import java.util.List;
import java.util.Set;

/** The architectures that backstep knows. */
public final class Architectures {
    public static final List<String> NAMES = List.of("x86_64", "i386", "aarch64", "riscv64", "s390x");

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
            case "i386" -> new I386(features);
            case "aarch64" -> new Aarch64();
            case "riscv64" -> new Riscv64();
            case "s390x" -> new S390x();
            default ->
                throw new IllegalArgumentException(
                        "unknown architecture " + name + " (known: " + String.join(", ", NAMES) + ")");
        };
    }
}
