package dev.backstep.recorder.translate;

/**
 * Where one block lies in the code cache: from {@code entry}, a check that its code is unchanged, if need be, or its
 * countdown; from {@code head}, the code that makes room in the log; from {@code body}, the templates; and then its exits.
 * A trace has one for each of its blocks, but only the first has a head, which makes room for them all.
 *
 * @param block its number in the catalogue
 * @param laterInstructions how many the head has counted for the blocks after this one
 * @param laterBytes how much room it has made for them
 */
record Translation(int block, int entry, int head, int body, int end, int laterInstructions, int laterBytes) {}
