package dev.backstep.replay.memory;

import static dev.backstep.replay.memory.Page.BYTES;
import static dev.backstep.replay.memory.Page.LINES;

import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.eval.Masks;
import dev.backstep.replay.index.Index;
import dev.backstep.replay.support.Cancellation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.ToIntFunction;

/**
 * Reads any space's memory at any position. Nothing is replayed from the start: a read finds the nearest accesses to
 * its bytes, first in its own segment and then, through the index, in others, and {@link Evidence} decides what they
 * prove. One thread at a time reads.
 */
public final class Memory {
    /** A read of more pages than this is not worth keeping views for. */
    private static final int MAX_KEPT_PAGES = 8;

    private static final int BATCH_PAGES = 2048;

    /** The bytes from {@code from} up to {@code to} of a page, which go to index {@code at} of the result. */
    private record Piece(PageView view, int from, int to, int at) {
        int mask(int word) {
            return Masks.first(to - Long.BYTES * word) & ~Masks.first(from - Long.BYTES * word);
        }
    }

    private final Journal journal;
    private final Index index;
    private final Traces traces;
    private final Cancellation cancellation;
    private final Layout layout;
    private final Views views;
    private final Evidence evidence = new Evidence();

    public Memory(Journal journal, Index index, Traces traces, Cancellation cancellation) {
        this.journal = journal;
        this.index = index;
        this.traces = traces;
        this.cancellation = cancellation;
        layout = new Layout(journal);
        views = new Views(journal, layout, index, traces, cancellation);
    }

    /**
     * Reads a range.
     *
     * @throws UnmappedException if part of it is not mapped
     */
    public Bytes read(int space, long address, int length, long position) {
        Bytes result = new Bytes(new byte[length], new BitSet());
        for (long at = 0; at < length; at += BATCH_PAGES * BYTES) {
            int count = (int) Math.min(length - at, BATCH_PAGES * BYTES);
            List<Piece> pieces = pieces(space, address + at, count, position, result.data(), (int) at);
            if (!copy(pieces, position, result)) {
                settle(pieces, position);
                result.missing().clear((int) at, (int) at + count);
                copy(pieces, position, result);
            }
        }
        return result;
    }

    /**
     * The memory that a short range shows at a position.
     *
     * @throws UnmappedException if part of it is not mapped
     */
    public Backing backing(int space, long address, int length, long position) {
        List<Page> pages = new ArrayList<>();
        for (long done = 0; done < length; done += BYTES - ((address + done) & (BYTES - 1))) {
            pages.add(views.page(space, address + done, position));
        }
        return new Backing(journal, traces, pages, address, length);
    }

    /** Drops what makes reads near the last ones cheap. */
    public void forget() {
        views.clear();
        traces.clear();
    }

    /** A cursor over the accesses to some ranges. */
    public Touches watch(List<Watched.Range> ranges) {
        Watched watched = new Watched(journal, layout, ranges);
        return new Touches(journal, traces, watched, change -> takesEffect(change, watched));
    }

    /** A new mapping changes only bytes that existed, and a write to a file only pages that still show the file. */
    private boolean takesEffect(Watched.Change change, Watched watched) {
        Window part = watched.parts.get(change.part()).window().within(change.address(), change.length());
        TimedEvent timed = change.timed();
        try {
            if (timed.event() instanceof Event.Mapped) {
                views.page(part.space(), part.address(), timed.position() - 1);
            }
            return !(timed.event() instanceof Event.ObjectWritten)
                    || views.page(part.space(), part.address(), timed.position()).objectWrites.stream()
                            .anyMatch(write -> write.sequence() == timed.sequence());
        } catch (UnmappedException e) {
            return false;
        }
    }

    /**
     * Whether a load or the final image shows other bytes in a window than they were known to hold: the mark of a write
     * that the journal lacks. Segments are indexed for this only where something can have written unseen.
     *
     * @param together all the accesses at the same position, in order
     */
    public boolean showsUnseenWrite(Touch touch, Window window, List<Touch> together) {
        if (touch.kind() == Touch.Kind.WRITE) {
            return false;
        }
        Window seen = window.within(touch.address(), touch.length());
        long skew = seen.address() & 7;
        for (long offset = -skew; offset < seen.length(); offset += Long.BYTES) {
            long word = seen.address() + offset;
            int mask = touch.knownAt(word) & Masks.first(seen.length() - offset) & ~Masks.first(-offset);
            for (int i = 0; touch.kind() == Touch.Kind.IMAGE && i < together.size(); i++) {
                mask &= together.get(i).kind() == Touch.Kind.IMAGE
                        ? Masks.ALL
                        : ~together.get(i).maskAt(word);
            }
            if (changedUnseenInWord(touch.space(), word, mask, touch.valueAt(word), touch.position())) {
                return true;
            }
        }
        return false;
    }

    private boolean changedUnseenInWord(int space, long address, int mask, long seen, long position) {
        if (mask == 0 || position <= journal.start()) {
            return false;
        }
        PageView view = views.kept(space, address, Long.BYTES, position - 1);
        try {
            view = view != null
                    ? view
                    : views.around(space, address, Long.BYTES, views.page(space, address, position - 1), position - 1);
        } catch (UnmappedException e) {
            return false;
        }
        int word = (int) (address & (BYTES - 1)) / Long.BYTES;
        view.look(word, position - 1, evidence);
        int missing = mask & ~Sighting.touched(evidence.earlier);
        if (missing != 0) {
            long[] masks = new long[LINES];
            masks[word / 8] = (long) missing << (8 * (word % 8));
            EdgeSearch search = search(Direction.BACKWARD);
            search.want(view, masks);
            search.run(view.segment, evidence.suspect ? Long.MAX_VALUE : 0);
            view.look(word, position - 1, evidence);
        }
        return (evidence.changedUnseen(seen) & mask) != 0;
    }

    /** Copies the pages that are stored whole, and returns views of the others. */
    private List<Piece> pieces(int space, long address, int length, long position, byte[] into, int start) {
        boolean keeps = length <= MAX_KEPT_PAGES * BYTES;
        List<Piece> pieces = new ArrayList<>(1);
        List<Page> waiting = keeps ? List.of() : new ArrayList<>();
        List<int[]> ranges = keeps ? List.of() : new ArrayList<>();
        for (int done = 0, count; done < length; done += count) {
            long here = address + done;
            int from = (int) here & (BYTES - 1);
            count = Math.min(length - done, BYTES - from);
            PageView view = views.kept(space, here, count, position);
            if (view == null) {
                Page page = views.page(space, here, position);
                if (copyStored(page, space, here, position, into, start + done, count)) {
                    continue;
                }
                if (!keeps) {
                    waiting.add(page);
                    ranges.add(new int[] {from, from + count, start + done});
                    continue;
                }
                view = views.around(space, here, count, page, position);
            }
            pieces.add(new Piece(view, from, from + count, start + done));
        }
        if (!waiting.isEmpty()) {
            List<PageView> made = views.at(waiting, position);
            for (int i = 0; i < made.size(); i++) {
                int[] range = ranges.get(i);
                pieces.add(new Piece(made.get(i), range[0], range[1], range[2]));
            }
        }
        return pieces;
    }

    private boolean copyStored(Page page, int space, long address, long position, byte[] into, int at, int count) {
        int from = (int) address & (BYTES - 1);
        if (page.constant) {
            page.copyFile(from, into, at, count);
            return true;
        }
        long stored = journal.finalImagePosition(space);
        boolean isFinal = stored >= 0 && (page.shared ? position == stored : position >= stored);
        byte[] image = isFinal ? journal.finalPage(space, address - from) : null;
        if (image != null) {
            System.arraycopy(image, from, into, at, count);
        }
        return image != null;
    }

    /** Copies what is known, and says whether no search could change it. */
    private boolean copy(List<Piece> pieces, long position, Bytes into) {
        for (int i = 0; i < pieces.size(); i++) {
            Piece piece = pieces.get(i);
            for (int word = piece.from() / Long.BYTES; Long.BYTES * word < piece.to(); word++) {
                piece.view().look(word, position, evidence);
                int wanted = piece.mask(word);
                if (((evidence.needEarlier() | evidence.needLater()) & wanted) != 0) {
                    return false;
                }
                long value = evidence.value();
                int missing = ~evidence.available();
                for (; wanted != 0; wanted &= wanted - 1) {
                    int b = Integer.numberOfTrailingZeros(wanted);
                    int at = piece.at() + Long.BYTES * word + b - piece.from();
                    into.data()[at] = (byte) (value >>> (8 * b));
                    if ((missing >>> b & 1) != 0) {
                        into.missing().set(at);
                    }
                }
            }
        }
        return true;
    }

    /**
     * Searches until every byte can be judged. Indexing is the dear part, so in the later half of a journal the search
     * takes turns in both directions: near a crash, the final image is far closer than a variable's last write.
     */
    private void settle(List<Piece> pieces, long position) {
        int segment = pieces.get(0).view().segment;
        boolean lateHalf = 2 * segment > journal.segmentCount();
        long budget = lateHalf ? 0 : Long.MAX_VALUE;
        while (extend(pieces, position, Direction.BACKWARD, Evidence::needEarlier, budget) && lateHalf) {
            budget = 2 * budget + 1;
            extend(pieces, position, Direction.FORWARD, Evidence::couldUseLater, budget);
        }
        extend(pieces, position, Direction.FORWARD, Evidence::needLater, Long.MAX_VALUE);
    }

    /** Returns whether there was anything to search for. */
    private boolean extend(
            List<Piece> pieces, long position, Direction heading, ToIntFunction<Evidence> need, long budget) {
        EdgeSearch search = search(heading);
        for (Piece piece : pieces) {
            long[] missing = new long[LINES];
            for (int word = piece.from() / Long.BYTES; Long.BYTES * word < piece.to(); word++) {
                piece.view().look(word, position, evidence);
                missing[word / 8] |= (long) (need.applyAsInt(evidence) & piece.mask(word)) << (8 * (word % 8));
            }
            search.want(piece.view(), missing);
        }
        if (search.isEmpty()) {
            return false;
        }
        search.run(pieces.get(0).view().segment, budget);
        return true;
    }

    private EdgeSearch search(Direction heading) {
        return new EdgeSearch(journal, index, traces, cancellation, heading);
    }
}
