package dev.backstep.recorder.translate;

/**
 * Where one block lies in the code cache: from {@code entry}, a check that its code is unchanged, if need be; from
 * {@code head}, the code that makes room in the log; from {@code body}, the templates; and then its exits.
 *
 * @param block its number in the catalogue
 */
record Translation(int block, int entry, int head, int body, int end) {}
