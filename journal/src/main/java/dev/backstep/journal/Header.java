package dev.backstep.journal;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What is known of a run before it starts. Arguments, environment and folder are the exact bytes.
 *
 * @param features the optional register groups that the CPU has, as the architecture names them
 * @param settings whatever else steered the run, such as {@code seed} and {@code method}
 */
public record Header(
        Mode mode,
        String architecture,
        Set<String> features,
        List<byte[]> command,
        List<byte[]> environment,
        byte[] folder,
        Instant created,
        Map<String, String> settings) {
    /** The setting of a recording that joined a program which was already running. */
    public static final String ATTACHED = "attached";

    /** Whether the state at position 0 is the work of instructions that were not recorded. */
    public boolean beganMidway() {
        return settings.containsKey(ATTACHED);
    }
}
