package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Journal.Summary;
import java.util.ArrayList;
import java.util.List;

/**
 * The directory of one history file. Offsets are those of an entry's first excerpt in that file.
 *
 * @param start the position at its checkpoint
 * @param firstEvent the sequence number of its first event
 */
public record Cycle(int number, long start, long firstEvent, List<SegmentAt> segments, List<ImageAt> images) {

    /** Where a segment lies. Its log is the next entry. */
    public record SegmentAt(long offset, Summary summary) {}

    /** Where part of a space's last contents lies. */
    public record ImageAt(long offset, long position, int space, long address, int length) {}

    public static Cycle empty(int number, long start, long firstEvent) {
        return new Cycle(number, start, firstEvent, new ArrayList<>(), new ArrayList<>());
    }

    public long end() {
        return segments.isEmpty()
                ? start
                : segments.get(segments.size() - 1).summary().end();
    }

    /** The sequence number that follows its events. */
    public long endEvent() {
        long next = firstEvent;
        for (SegmentAt segment : segments) {
            next += segment.summary().eventCount();
        }
        return next;
    }

    void encode(ByteSink out) {
        out.number(number).number(start).number(firstEvent).number(segments.size());
        long offset = 0;
        for (SegmentAt segment : segments) {
            SummaryCodec.encode(segment.summary(), out.number(segment.offset() - offset));
            offset = segment.offset();
        }
        out.number(images.size());
        for (ImageAt image : images) {
            out.number(image.offset()).number(image.position()).number(image.space());
            out.number(image.address()).number(image.length());
        }
    }

    static Cycle decode(ByteSource in) {
        Cycle cycle = empty(in.index(), in.upTo(Layout.MAX_POSITION), in.upTo(Layout.MAX_POSITION));
        long offset = 0;
        for (int left = in.count(); left > 0; left--) {
            offset += in.index();
            cycle.segments.add(new SegmentAt(offset, SummaryCodec.decode(cycle.end(), in)));
        }
        for (int left = in.count(); left > 0; left--) {
            cycle.images.add(new ImageAt(
                    in.upTo(Layout.MAX_POSITION), in.upTo(Layout.MAX_POSITION), in.index(), in.number(), in.index()));
        }
        return cycle;
    }
}
