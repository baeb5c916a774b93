package dev.backstep.engine.target;

import java.util.List;

/** A process: its number in the recording (from 1, never reused), the kernel's id, and the program it now runs. */
public record ProcessInfo(int number, int pid, String executable, List<String> command, byte[] auxv) {}
