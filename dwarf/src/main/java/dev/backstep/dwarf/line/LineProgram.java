package dev.backstep.dwarf.line;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.line.LineTable.Row;
import dev.backstep.dwarf.model.SourceFile;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs a line program. As in GDB, so that both stop in the same places, three kinds of row join the row before them:
 * one with line 0; one that repeats a line which has had a discriminator; and one that is no statement and changes the
 * file at the address of a statement.
 */
final class LineProgram {
    private static final int EXTENDED = 0;
    private static final int COPY = 1;
    private static final int ADVANCE_PC = 2;
    private static final int ADVANCE_LINE = 3;
    private static final int SET_FILE = 4;
    private static final int NEGATE_STMT = 6;
    private static final int CONST_ADD_PC = 8;
    private static final int FIXED_ADVANCE_PC = 9;
    private static final int SET_PROLOGUE_END = 10;
    private static final int END_SEQUENCE = 1;
    private static final int SET_ADDRESS = 2;
    private static final int SET_DISCRIMINATOR = 4;

    private final LineHeader header;
    private final LongPredicate isCode;
    private final List<LineTable.Sequence> sequences = new ArrayList<>();
    private final List<Row> rows = new ArrayList<>();
    private final List<Long> prologueEnds = new ArrayList<>();

    private long address;
    private long file;
    private @Nullable SourceFile previousFile;
    private int line;
    private boolean isStatement;
    private boolean isPrologueEnd;
    private boolean hasDiscriminator;
    private boolean lineHadDiscriminator;
    private long statementAddress;

    LineProgram(LineHeader header, LongPredicate isCode) {
        this.header = header;
        this.isCode = isCode;
    }

    List<LineTable.Sequence> run() {
        ByteReader in = header.program.copy();
        reset();
        while (in.hasMore()) {
            int op = in.u8();
            if (op >= header.opcodeBase) {
                advance((op - header.opcodeBase) / header.lineRange);
                advanceLine(header.lineBase + (op - header.opcodeBase) % header.lineRange);
                emit();
            } else {
                standard(op, in);
            }
        }
        return sequences;
    }

    private void standard(int op, ByteReader in) {
        switch (op) {
            case EXTENDED -> extended(in.take(in.uleb()));
            case COPY -> emit();
            case ADVANCE_PC -> advance(in.uleb());
            case ADVANCE_LINE -> advanceLine((int) in.sleb());
            case SET_FILE -> {
                previousFile = header.file(file);
                file = in.uleb();
                lineHadDiscriminator = hasDiscriminator;
            }
            case NEGATE_STMT -> isStatement = !isStatement;
            case CONST_ADD_PC -> advance((255 - header.opcodeBase) / header.lineRange);
            case FIXED_ADVANCE_PC -> address += in.u16();
            case SET_PROLOGUE_END -> isPrologueEnd = true;
            default -> {
                for (int i = 0; i < header.argumentCounts[op - 1]; i++) {
                    in.uleb();
                }
            }
        }
    }

    private void extended(ByteReader in) {
        switch (in.hasMore() ? in.u8() : 0) {
            case END_SEQUENCE -> endSequence();
            case SET_ADDRESS -> address = in.unsigned(in.remaining());
            case SET_DISCRIMINATOR -> {
                hasDiscriminator = in.uleb() != 0;
                lineHadDiscriminator |= hasDiscriminator;
            }
            default -> {}
        }
    }

    private void advance(long instructions) {
        address += instructions * header.instructionLength;
    }

    private void advanceLine(int delta) {
        line += delta;
        if (delta != 0) {
            lineHadDiscriminator = hasDiscriminator;
        }
    }

    private void emit() {
        SourceFile source = header.file(file);
        if (source != null && line > 0 && !joins(rows.isEmpty() ? null : rows.get(rows.size() - 1), source)) {
            rows.add(new Row(address, source, line, isStatement));
            previousFile = source;
        }
        if (isPrologueEnd) {
            prologueEnds.add(address);
        }
        statementAddress = isStatement ? address : statementAddress;
        isPrologueEnd = false;
        hasDiscriminator = false;
    }

    private boolean joins(@Nullable Row last, SourceFile source) {
        if (last == null) {
            return false;
        }
        if (Long.compareUnsigned(address, last.address()) < 0) {
            return true;
        }
        if (!source.equals(previousFile)) {
            return !isStatement && statementAddress == address;
        }
        return last.file().equals(source) && last.line() == line && lineHadDiscriminator;
    }

    private void endSequence() {
        if (!rows.isEmpty() && isCode.test(rows.get(0).address())) {
            // An end below the last row is nonsense. Without it, that row's length is unknown.
            long last = rows.get(rows.size() - 1).address();
            long end = Long.compareUnsigned(address, last) < 0 ? last + 1 : address;
            rows.removeIf(row -> row.address() == end);
            if (!rows.isEmpty()) {
                sequences.add(new LineTable.Sequence(List.copyOf(rows), end, List.copyOf(prologueEnds)));
            }
        }
        reset();
    }

    private void reset() {
        rows.clear();
        prologueEnds.clear();
        address = 0;
        file = 1;
        line = 1;
        isStatement = header.defaultIsStatement;
        isPrologueEnd = false;
        hasDiscriminator = false;
        lineHadDiscriminator = false;
        statementAddress = -1;
    }
}
