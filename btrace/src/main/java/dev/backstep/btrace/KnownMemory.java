package dev.backstep.btrace;

import static dev.backstep.journal.format.Layout.PAGE_BYTES;

import dev.backstep.btrace.timeline.Region;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Journal;
import java.nio.ByteBuffer;
import java.util.BitSet;

/** The memory that a branch trace knows: what was never writable, and a space's last contents where it ends. */
final class KnownMemory {

    /** In a mapping up to this size, an image holds every page that was touched. */
    private static final long EXHAUSTIVE_BYTES = 64 << 20;

    private final Journal journal;
    private final Timeline timeline;

    KnownMemory(Journal journal, Timeline timeline) {
        this.journal = journal;
        this.timeline = timeline;
    }

    /** Whether a process is as it was when its last contents were stored. */
    boolean isFinal(int process, long position) {
        long stored = journal.finalImagePosition(timeline.space(process, position));
        return stored == position
                && (position == journal.end()
                        || position == timeline.process(process).ended());
    }

    Bytes read(int process, long position, long address, int length) {
        int space = timeline.space(process, position);
        boolean imaged = isFinal(process, position);
        byte[] data = new byte[length];
        BitSet missing = new BitSet();
        for (int done = 0; done < length; ) {
            long at = address + done;
            int inPage = (int) (at & (PAGE_BYTES - 1));
            int count = Math.min(length - done, PAGE_BYTES - inPage);
            Region region = timeline.regionAt(space, position, at);
            if (region == null) {
                throw new UnmappedException(at);
            }
            byte[] page = imaged ? journal.finalPage(space, at - inPage) : null;
            boolean untouched = !region.everWritable() || (imaged && region.end() - region.start() <= EXHAUSTIVE_BYTES);
            if (page != null) {
                System.arraycopy(page, inPage, data, done, count);
            } else if (untouched && timeline.hasConstantObject(region)) {
                copyFromFile(region, at, data, done, count);
            } else {
                missing.set(done, done + count);
            }
            done += count;
        }
        return new Bytes(data, missing);
    }

    /** Anonymous memory, and what lies past a file's end, stay zero. */
    private void copyFromFile(Region region, long address, byte[] into, int from, int count) {
        MappedFile file = timeline.file(region);
        long offset = region.offsetOf(address);
        if (file != null) {
            ByteBuffer content = file.content();
            if (offset >= 0 && offset < content.limit()) {
                content.get((int) offset, into, from, (int) Math.min(count, content.limit() - offset));
            }
        }
    }
}
