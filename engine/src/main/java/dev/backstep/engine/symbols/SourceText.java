package dev.backstep.engine.symbols;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/** The lines of a text file, without their endings, and the path where it was found. */
public record SourceText(String path, List<String> lines) {
    private record Mark(Charset charset, byte[] bytes) {
        Mark(Charset charset) {
            this(charset, "\ufeff".getBytes(charset));
        }
    }

    private static final List<Mark> MARKS = List.of(
            new Mark(StandardCharsets.UTF_8), new Mark(StandardCharsets.UTF_16LE), new Mark(StandardCharsets.UTF_16BE));

    /**
     * Decodes a file. A byte-order mark decides; without one, each line is UTF-8 if it is valid as that, and otherwise
     * Latin-1. Lines end in LF, CRLF or CR, as compilers count them.
     */
    public static SourceText decode(String path, byte[] bytes) {
        for (Mark mark : MARKS) {
            int length = mark.bytes.length;
            if (bytes.length >= length && Arrays.equals(bytes, 0, length, mark.bytes, 0, length)) {
                return new SourceText(
                        path,
                        new String(bytes, length, bytes.length - length, mark.charset)
                                .lines()
                                .toList());
            }
        }
        return new SourceText(
                path,
                new String(bytes, StandardCharsets.ISO_8859_1)
                        .lines()
                        .map(SourceText::asUtf8)
                        .toList());
    }

    private static String asUtf8(String latin1) {
        byte[] bytes = latin1.getBytes(StandardCharsets.ISO_8859_1);
        String text = new String(bytes, StandardCharsets.UTF_8);
        return Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes) ? text : latin1;
    }

    /** A line, counted from 1. */
    public String line(int number) {
        return lines.get(number - 1);
    }

    public int lineCount() {
        return lines.size();
    }
}
