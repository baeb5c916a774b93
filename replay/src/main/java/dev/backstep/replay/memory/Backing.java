package dev.backstep.replay.memory;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The memory behind some addresses at one position, followed to every address at which it ever lay. */
public final class Backing {
    private final List<Page> pages;
    private final long address;
    private final Touches touches;

    /** The pages are those of the range, in order. */
    Backing(Journal journal, Traces traces, List<Page> pages, long address, int length) {
        this.pages = pages;
        this.address = address;
        List<Watched.Part> parts = new ArrayList<>();
        for (int i = 0; i < pages.size(); i++) {
            long own = (address & -Page.BYTES) + (long) i * Page.BYTES;
            for (Window window : pages.get(i).windows) {
                long shift = own - window.address();
                parts.add(new Watched.Part(window.within(address - shift, length), 0, shift, false, true, false));
            }
        }
        Watched watched = new Watched(journal, parts);
        for (int i = 0; i < pages.size(); i++) {
            Page page = pages.get(i);
            long own = (address & -Page.BYTES) + (long) i * Page.BYTES;
            for (TimedEvent timed : page.objectWrites) {
                Event.ObjectWritten written = (Event.ObjectWritten) timed.event();
                watched.addAnyTime(timed, own + written.offset() - page.lineage.offset, written.bytes().length);
            }
        }
        touches = new Touches(journal, traces, watched, change -> true);
    }

    /** Its writes. Each part's shift leads back to the addresses asked about. */
    public Touches touches() {
        return touches;
    }

    /** Whether the same addresses lead to the same memory at another position. */
    public boolean holdsAt(long position) {
        return pages.stream().allMatch(page -> page.lineage.validFrom <= position && position <= page.lineage.validTo);
    }

    /** Whether it is a file's, and is never written. */
    public boolean isConstant() {
        return pages.stream().allMatch(page -> page.constant);
    }

    /** No write to it lies before this position. */
    public long earliest() {
        return pages.stream().mapToLong(page -> page.earliest).min().orElse(0);
    }

    /** The mapping of its first byte. */
    public Event.Mapped mapping() {
        return Objects.requireNonNull(pages.get(0).lineage.mapping());
    }

    /** Where its first byte lies in the mapped object. */
    public long offset() {
        return pages.get(0).lineage.offset + (address & (Page.BYTES - 1));
    }

    /** The position at which its first byte was mapped or last discarded. */
    public long born() {
        return pages.get(0).lineage.born.position();
    }

    /** What a byte of it held before any write in the kept history, or null if that is not known. */
    public @Nullable Byte firstContents(int index) {
        long at = (address & (Page.BYTES - 1)) + index;
        byte[] bytes = pages.get((int) (at / Page.BYTES)).firstContents();
        return bytes == null ? null : bytes[(int) (at % Page.BYTES)];
    }
}
