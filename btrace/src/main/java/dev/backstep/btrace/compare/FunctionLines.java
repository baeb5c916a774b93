package dev.backstep.btrace.compare;

import dev.backstep.arch.Disassembler;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.ModuleMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A function's lines that have code, and how they pair with those of another build of it. An edit renumbers lines, so
 * they are paired by the instructions that they became; between such pairs, edited lines pair in order.
 */
final class FunctionLines {
    private static final long MAX_TABLE_CELLS = 4_000_000;

    private final String name;
    private final List<SourceLine> lines;
    /** For each line, the mnemonics of its instructions. */
    private final List<String> shapes;

    private final Map<FunctionLines, Map<SourceLine, SourceLine>> pairings = new HashMap<>();

    FunctionLines(LoadedFunction function, ModuleMap modules, Disassembler disassembler) {
        name = function.function().name();
        Map<SourceLine, StringBuilder> found = new TreeMap<>(
                Comparator.comparing((SourceLine line) -> line.file().baseName())
                        .thenComparing(line -> line.file().path())
                        .thenComparingInt(SourceLine::line));
        for (AddressRange range : function.ranges()) {
            byte[] code = function.module().code(range.start(), range.end() - range.start());
            for (int offset = 0; offset < code.length; ) {
                Disassembler.Line instruction = disassembler.decode(code, offset, range.start() + offset, unused -> "");
                modules.lineAt(range.start() + offset)
                        .ifPresent(row -> found.computeIfAbsent(row.sourceLine(), unused -> new StringBuilder())
                                .append(instruction.text().split("\\s", 2)[0])
                                .append(' '));
                offset += instruction.length();
            }
        }
        lines = new ArrayList<>(found.keySet());
        shapes = found.values().stream().map(StringBuilder::toString).toList();
    }

    boolean corresponds(SourceLine line, FunctionLines other, SourceLine otherLine) {
        return name.equals(other.name)
                && otherLine.equals(
                        pairings.computeIfAbsent(other, this::pairWith).get(line));
    }

    private Map<SourceLine, SourceLine> pairWith(FunctionLines other) {
        Map<SourceLine, SourceLine> pairs = new HashMap<>();
        int ours = 0;
        int theirs = 0;
        for (int[] anchor : anchors(other)) {
            while (ours < anchor[0] && theirs < anchor[1]) {
                pairs.put(lines.get(ours++), other.lines.get(theirs++));
            }
            ours = anchor[0];
            theirs = anchor[1];
        }
        return pairs;
    }

    /** The pairs of indexes in a longest common subsequence of the shapes, and then the two sizes. */
    private List<int[]> anchors(FunctionLines other) {
        int ours = shapes.size();
        int theirs = other.shapes.size();
        List<int[]> anchors = new ArrayList<>();
        if (ours != theirs && (long) ours * theirs <= MAX_TABLE_CELLS) {
            int[][] longest = new int[ours + 1][theirs + 1];
            for (int i = ours - 1; i >= 0; i--) {
                for (int j = theirs - 1; j >= 0; j--) {
                    longest[i][j] = shapes.get(i).equals(other.shapes.get(j))
                            ? longest[i + 1][j + 1] + 1
                            : Math.max(longest[i + 1][j], longest[i][j + 1]);
                }
            }
            int i = 0;
            int j = 0;
            while (i < ours && j < theirs) {
                if (shapes.get(i).equals(other.shapes.get(j))) {
                    anchors.add(new int[] {i++, j++});
                } else if (longest[i + 1][j] >= longest[i][j + 1]) {
                    i++;
                } else {
                    j++;
                }
            }
        }
        anchors.add(new int[] {ours, theirs});
        return anchors;
    }
}
