package dev.backstep.engine.target;

/** A thread: its number in the recording (from 1, never reused), the kernel's id, and its process's number. */
public record ThreadInfo(int number, int tid, int process) {}
