package dev.backstep.recorder.translate;

/**
 * Where one block lies in the code cache: from {@code entry}, a check that its code is unchanged, if need be, or its countdown; from
 * {@code head}, the code that makes room in the log; from {@code body}, the templates; and then its exits.
 *
 * @param block its number in the catalogue
 * @param countdown the number of its first instruction's countdown, or {@link Marks#UNCOUNTED}
 */
record Translation(int block, int countdown, int entry, int head, int body, int end) {}
