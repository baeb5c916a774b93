package dev.backstep.arch.syscall;

import java.util.List;
import java.util.Map;

/**
 * One system call on one architecture.
 *
 * @param usual the effects, unless {@code cases} has others for the bits {@code mask} of argument {@code selector}
 */
public record Syscall(
        String name,
        int number,
        List<Argument> arguments,
        Effects usual,
        int selector,
        long mask,
        Map<Long, Effects> cases) {
    public Effects effects(long[] values) {
        return cases.isEmpty() ? usual : cases.getOrDefault(values[selector] & mask, usual);
    }
}
