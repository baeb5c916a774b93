package dev.backstep.arch;

import java.util.Map;

/**
 * How to find a function's caller at one instruction.
 *
 * @param base the canonical frame address is this register plus {@code offset}
 * @param saved the caller's registers that lie in memory, each at this distance from the canonical frame address. The
 *     return address is that of {@link CallingConvention#returnAddress}, in that register itself if it is not here.
 */
public record FrameRule(Register base, long offset, Map<Register, Long> saved) {}
