package dev.backstep.journal.read;

import dev.backstep.journal.Block;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Event;
import dev.backstep.journal.Header;
import dev.backstep.journal.JournalException;
import dev.backstep.journal.TimedEvent;
import dev.backstep.journal.format.EndMark;
import dev.backstep.journal.format.EventList;
import dev.backstep.journal.format.HeaderCodec;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The catalogue queue. Opening it reads the head of each excerpt; bodies are read when they are wanted. */
final class Catalogue {
    private static final int MAX_BLOCK_INSTRUCTIONS = 1 << 16;

    final long journal;
    final Header header;
    final Batches<byte[]> recipes;
    final Batches<Block> blocks;

    private final QueueFile file;
    private final List<QueueFile.Entry> entries = new ArrayList<>();
    private final List<StoredFile> contents = new ArrayList<>();
    private @Nullable EndMark endMark;

    Catalogue(QueueFile file) {
        this.file = file;
        recipes = new Batches<>(file, "recipe") {
            @Override
            void decode(ByteSource in, List<byte[]> into) {
                while (in.hasMore()) {
                    into.add(in.bytes());
                }
            }
        };
        blocks = new Batches<>(file, "block") {
            @Override
            void decode(ByteSource in, List<Block> into) {
                decodeBlocks(in, into);
            }
        };
        QueueFile.Entry first = headerEntry(file);
        journal = first.head().journal();
        header = HeaderCodec.decode(file.source(first));
        for (QueueFile.Entry entry = first; entry != null; entry = file.entryAfter(entry, journal)) {
            add(entry);
        }
    }

    static QueueFile.Entry headerEntry(QueueFile file) {
        QueueFile.Entry first = file.entryAt(file.checkFormatMark());
        if (first == null || first.label().kind() != Kind.HEADER) {
            throw JournalException.damaged("its header is missing");
        }
        return first;
    }

    @Nullable
    EndMark endMark() {
        return endMark;
    }

    int entryCount() {
        return entries.size();
    }

    /** The offset that follows the last whole entry. */
    long usedBytes() {
        return entries.get(entries.size() - 1).next();
    }

    /** Sums up every entry's checksum. */
    long digest() {
        long digest = 0;
        for (QueueFile.Entry entry : entries) {
            digest = digest * 1_000_003 + entry.head().bodyChecksum();
        }
        return digest;
    }

    ByteBuffer content(int id) {
        if (id < 0 || id >= contents.size()) {
            throw JournalException.damaged("it names stored file " + id + ", but holds " + contents.size());
        }
        return contents.get(id).bytes();
    }

    /** The events in the entries of one kind, up to a sequence number. */
    List<TimedEvent> events(int kind, long endEvent) {
        List<TimedEvent> events = new ArrayList<>();
        TimedEvent previous = null;
        for (QueueFile.Entry entry : entries) {
            if (entry.label().kind() == kind) {
                ByteSource in = file.source(entry);
                for (TimedEvent event : EventList.decode(in)) {
                    in.require(event.event() instanceof Event.Lasting, "holds an event that belongs in the history");
                    in.require(
                            previous == null
                                    || (event.position() >= previous.position()
                                            && event.sequence() > previous.sequence()),
                            "holds events out of order");
                    previous = event;
                    if (event.sequence() < endEvent) {
                        events.add(event);
                    }
                }
            }
        }
        return events;
    }

    void checkBodies() {
        for (QueueFile.Entry entry : entries) {
            file.body(entry);
        }
    }

    private void add(QueueFile.Entry entry) {
        Label label = entry.label();
        if (endMark != null) {
            throw file.damaged(entry.offset(), "follows the end mark");
        }
        switch (label.kind()) {
            case Kind.RECIPES -> recipes.add(entry);
            case Kind.BLOCKS -> blocks.add(entry);
            case Kind.CONTENT -> {
                if (label.a() == contents.size() && label.b() == 0) {
                    contents.add(new StoredFile(file));
                } else if (contents.isEmpty() || label.a() != contents.size() - 1) {
                    throw file.damaged(entry.offset(), "is out of place");
                }
                contents.get(contents.size() - 1).add(entry);
            }
            case Kind.END -> endMark = EndMark.decode(file.source(entry));
            case Kind.HEADER, Kind.EVENTS, Kind.PAYLOADS -> {}
            default -> {
                if (label.kind() < Kind.FIRST_OPTIONAL) {
                    throw JournalException.newer("catalogue entries of type " + label.kind());
                }
            }
        }
        entries.add(entry);
    }

    private static void decodeBlocks(ByteSource in, List<Block> into) {
        long address = 0;
        int recipe = 0;
        while (in.hasMore()) {
            address += in.signed();
            int[] ids = new int[(int) in.upTo(MAX_BLOCK_INSTRUCTIONS)];
            for (int i = 0; i < ids.length; i++) {
                recipe += in.signedInt();
                ids[i] = recipe;
            }
            into.add(new Block(address, ids));
        }
    }
}
