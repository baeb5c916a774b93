package dev.backstep.dwarf.line;

import dev.backstep.dwarf.RangeIndex;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.LineRow;
import dev.backstep.dwarf.model.SourceFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongPredicate;

/** The line table of one unit, in the file's own addresses. Rows that share an address are all kept. */
public final class LineTable {
    public static final LineTable EMPTY = new LineTable(List.of());

    record Row(long address, SourceFile file, int line, boolean isStatement) {}

    /** Rows in order of address, with no gap before {@code end}. */
    record Sequence(List<Row> rows, long end, List<Long> prologueEnds) {
        /** How many rows start at or before the address. */
        int countUpTo(long address) {
            int low = 0;
            int high = rows.size();
            while (low < high) {
                int middle = (low + high) >>> 1;
                if (Long.compareUnsigned(rows.get(middle).address, address) <= 0) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            return low;
        }

        LineRow measure(Row row) {
            int next = countUpTo(row.address);
            long stop = next < rows.size() ? rows.get(next).address : end;
            return new LineRow(row.address, stop, row.file, row.line, row.isStatement);
        }
    }

    private final List<Sequence> sequences;
    private final RangeIndex<Sequence> byAddress = new RangeIndex<>();

    /** Runs a line program, leaving out the sequences that do not start in code: the linker discarded those. */
    public static LineTable of(LineHeader header, LongPredicate isCode) {
        return new LineTable(new LineProgram(header, isCode).run());
    }

    private LineTable(List<Sequence> sequences) {
        this.sequences = sequences;
        sequences.forEach(sequence -> byAddress.add(sequence.rows.get(0).address, sequence.end, sequence));
    }

    /** The row for an address. Of several that start together, it is the last statement, else the last. */
    public Optional<LineRow> rowAt(long address) {
        Sequence sequence = byAddress.find(address);
        if (sequence == null) {
            return Optional.empty();
        }
        int last = sequence.countUpTo(address) - 1;
        Row row = sequence.rows.get(last);
        for (int i = last; i >= 0 && sequence.rows.get(i).address == row.address; i--) {
            if (sequence.rows.get(i).isStatement) {
                return Optional.of(sequence.measure(sequence.rows.get(i)));
            }
        }
        return Optional.of(sequence.measure(row));
    }

    /** Whether more than one row starts at an address. */
    public boolean hasSeveralRowsAt(long address) {
        Sequence sequence = byAddress.find(address);
        return sequence != null && sequence.countUpTo(address) - sequence.countUpTo(address - 1) > 1;
    }

    /** Every statement row of a file. */
    public List<LineRow> statements(SourceFile file) {
        List<LineRow> found = new ArrayList<>();
        for (Sequence sequence : sequences) {
            for (Row row : sequence.rows) {
                if (row.isStatement && row.file.equals(file)) {
                    found.add(sequence.measure(row));
                }
            }
        }
        return found;
    }

    /** The first address in {@code function} that the compiler marked as the end of a prologue. */
    public OptionalLong prologueEnd(AddressRange function) {
        Sequence sequence = byAddress.find(function.start());
        return sequence == null
                ? OptionalLong.empty()
                : sequence.prologueEnds.stream()
                        .mapToLong(Long::longValue)
                        .filter(function::contains)
                        .findFirst();
    }
}
