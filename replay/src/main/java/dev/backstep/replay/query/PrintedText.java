package dev.backstep.replay.query;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.memory.Touch;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the moment at which the program printed some text on its standard output or error. */
public final class PrintedText {
    /**
     * Where text was printed.
     *
     * @param position before the instruction that printed it: the system call, or the C library's putting it in a buffer
     * @param written before the system call that wrote it out
     */
    public record Printed(int thread, long position, long written) {}

    /** The C and C++ functions that put text in a stream's buffer. */
    private static final Pattern BUFFERS =
            Pattern.compile("(?<!s|sn)printf|puts|putc|fwrite|overflow|ostream|operator ?<<|xsputn");

    /** Part of a stream's output: what one system call wrote. */
    private record Piece(
            long position,
            int thread,
            String text,
            @Nullable Long address) {}

    private final Inquiry inquiry;
    private final String sought;
    /** For each stream, the latest pieces: enough to hold all but the last byte of the text. */
    private final Map<Integer, List<Piece>> recent = new HashMap<>();

    private final Map<Integer, Event.SyscallEntered> calls = new HashMap<>();
    private @Nullable Printed first;

    private PrintedText(Inquiry inquiry, byte[] text) {
        this.inquiry = inquiry;
        sought = new String(text, StandardCharsets.ISO_8859_1);
    }

    /** The first time after the present position, or failing that the first time of all. */
    public static Printed find(Inquiry inquiry, byte[] text) {
        return new PrintedText(inquiry, text).search();
    }

    private Printed search() {
        Journal journal = inquiry.journal();
        for (int segment = 0; segment < journal.segmentCount(); segment++) {
            inquiry.reach(journal.summary(segment).start());
            for (TimedEvent timed : inquiry.history().events(segment)) {
                if (timed.event() instanceof Event.SyscallEntered call) {
                    calls.put(call.thread(), call);
                } else if (timed.event() instanceof Event.Output output) {
                    Printed found = take(timed.position(), output);
                    if (found != null) {
                        return found;
                    }
                }
            }
        }
        if (first == null) {
            throw new QueryException("The program never printed that text" + inquiry.scope() + ".");
        }
        return first;
    }

    private @Nullable Printed take(long position, Event.Output output) {
        List<Piece> pieces = recent.computeIfAbsent(output.stream(), unused -> new ArrayList<>());
        int earlier = pieces.stream().mapToInt(piece -> piece.text().length()).sum();
        for (; !pieces.isEmpty() && earlier - pieces.get(0).text().length() >= sought.length() - 1; pieces.remove(0)) {
            earlier -= pieces.get(0).text().length();
        }
        Event.SyscallEntered call = calls.remove(output.thread());
        boolean plain = call != null
                && call.arguments().length > 1
                && inquiry.history()
                        .architecture()
                        .syscalls()
                        .name(call.number())
                        .equals("write");
        String text = new String(output.bytes(), StandardCharsets.ISO_8859_1);
        pieces.add(new Piece(position, output.thread(), text, plain && call != null ? call.arguments()[1] : null));
        if (first != null && position <= inquiry.home()) {
            return null;
        }
        StringBuilder joined = new StringBuilder();
        pieces.forEach(piece -> joined.append(piece.text()));
        for (int at = joined.indexOf(sought, earlier - sought.length() + 1);
                at >= 0;
                at = joined.indexOf(sought, at + 1)) {
            inquiry.check();
            Printed printed = locate(pieces, at);
            if (printed.position() > inquiry.home()) {
                return printed;
            }
            first = first == null ? printed : first;
            if (printed.position() == printed.written() && at >= earlier) {
                break;
            }
        }
        return null;
    }

    private Printed locate(List<Piece> pieces, int at) {
        int offset = at;
        int index = 0;
        for (; offset >= pieces.get(index).text().length(); index++) {
            offset -= pieces.get(index).text().length();
        }
        Piece piece = pieces.get(index);
        Site call = inquiry.siteBefore(piece.thread(), piece.position());
        Long buffer = piece.address();
        if (buffer != null && inquiry.hasData() && !isDirectWrite(call)) {
            int space = inquiry.replay().space(piece.thread(), call.position());
            Touch put = new LastWrites(inquiry)
                    .before(space, buffer + offset, 1, -1, call.position())
                    .touch();
            if (put != null && put.event() == null) {
                String function = inquiry.site(put.thread(), put.position() - 1).library();
                if (function != null && BUFFERS.matcher(function).find()) {
                    return new Printed(put.thread(), put.position() - 1, call.position());
                }
            }
        }
        return new Printed(piece.thread(), call.position(), call.position());
    }

    /** Whether the program called {@code write} itself, under one of the names that glibc has for it. */
    private static boolean isDirectWrite(Site site) {
        return site.library() != null && site.library().matches("(_*(GI|libc)?_+)*write");
    }
}
