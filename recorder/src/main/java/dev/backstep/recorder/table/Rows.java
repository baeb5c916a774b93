package dev.backstep.recorder.table;

import java.util.Arrays;

/** Rows of a fixed number of ints, numbered from 0. */
public final class Rows {
    private final int columns;
    private int[] cells;
    private int size;

    public Rows(int columns) {
        this.columns = columns;
        cells = new int[columns << 10];
    }

    public int size() {
        return size;
    }

    /** Adds a row of zeros, and returns its number. */
    public int add() {
        if ((size + 1) * columns > cells.length) {
            cells = Arrays.copyOf(cells, 2 * cells.length);
        }
        return size++;
    }

    public int get(int row, int column) {
        return cells[row * columns + column];
    }

    public void set(int row, int column, int value) {
        cells[row * columns + column] = value;
    }

    /** A long takes two columns. */
    public long getLong(int row, int column) {
        return Integer.toUnsignedLong(get(row, column)) | (long) get(row, column + 1) << 32;
    }

    public void setLong(int row, int column, long value) {
        set(row, column, (int) value);
        set(row, column + 1, (int) (value >>> 32));
    }

    public void clear() {
        Arrays.fill(cells, 0, size * columns, 0);
        size = 0;
    }
}
