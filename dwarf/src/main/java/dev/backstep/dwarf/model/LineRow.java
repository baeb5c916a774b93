package dev.backstep.dwarf.model;

/**
 * A run of instructions that the line table credits to one line. A step stops only at the {@code start} of a row that
 * is a statement.
 *
 * @param end the first address past the run
 */
public record LineRow(long start, long end, SourceFile file, int line, boolean isStatement) {
    public SourceLine sourceLine() {
        return new SourceLine(file, line);
    }

    /** This row as loaded {@code bias} bytes higher. */
    public LineRow plus(long bias) {
        return new LineRow(start + bias, end + bias, file, line, isStatement);
    }
}
