package dev.backstep.journal.write;

import dev.backstep.journal.Block;
import dev.backstep.journal.ByteSink;
import dev.backstep.journal.Event;
import dev.backstep.journal.Header;
import dev.backstep.journal.format.EventList;
import dev.backstep.journal.format.HeaderCodec;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;

/** Gathers recipes, blocks and lasting events into batches, and stores each file once. */
final class CatalogueBuilder {
    private static final int FULL_BATCH_BYTES = 128 << 10;

    private final Outlet outlet;
    private final ByteSink recipes = new ByteSink();
    private final ByteSink blocks = new ByteSink();
    private final EventList events = new EventList();
    private final EventList payloads = new EventList();
    private final Map<String, Integer> contents = new HashMap<>();
    private long entries;
    private int recipeCount;
    private int recipesSent;
    private int blockCount;
    private int blocksSent;
    private long lastAddress;
    private int lastRecipe;

    CatalogueBuilder(Header header, Outlet outlet) {
        this.outlet = outlet;
        send(Entry.of(Label.of(Kind.HEADER), HeaderCodec.encode(header)));
    }

    int addRecipe(byte[] recipe) {
        int id = recipeCount++;
        flushIfFull(recipes.bytes(recipe));
        return id;
    }

    int addBlock(Block block) {
        blocks.signed(block.address() - lastAddress).number(block.recipes().length);
        lastAddress = block.address();
        for (int recipe : block.recipes()) {
            blocks.signed(recipe - lastRecipe);
            lastRecipe = recipe;
        }
        int id = blockCount++;
        flushIfFull(blocks);
        return id;
    }

    /** Files count as equal when their lengths and two independent checksums are. */
    int addContent(ByteBuffer content) {
        CRC32C castagnoli = new CRC32C();
        CRC32 ieee = new CRC32();
        for (ByteBuffer part : Piece.split(content, Slabs.BYTES / 4)) {
            castagnoli.update(part);
            ieee.update(part.rewind());
        }
        String key = String.join(
                " ",
                Integer.toString(content.remaining()),
                Long.toString(castagnoli.getValue() << 32 | ieee.getValue()));
        Integer known = contents.get(key);
        if (known != null) {
            return known;
        }
        int id = contents.size();
        contents.put(key, id);
        long offset = 0;
        for (ByteBuffer part : Piece.split(content, Slabs.BYTES)) {
            send(new Entry(new Label(Kind.CONTENT, id, offset, content.remaining()), Piece.copiesOf(part)));
            offset += part.limit();
        }
        return id;
    }

    void addEvent(long position, long sequence, Event.Lasting event) {
        EventList list = event instanceof Event.Input || event instanceof Event.Attachment ? payloads : events;
        list.add(position, sequence, event);
        flushIfFull(list.bytes());
    }

    /** Sends what has been gathered, and returns the number of entries so far. */
    long flush() {
        if (recipeCount > recipesSent) {
            send(Entry.of(new Label(Kind.RECIPES, recipesSent, recipeCount - recipesSent, 0), recipes));
            recipes.clear();
            recipesSent = recipeCount;
        }
        if (blockCount > blocksSent) {
            send(Entry.of(new Label(Kind.BLOCKS, blocksSent, blockCount - blocksSent, 0), blocks));
            blocks.clear();
            blocksSent = blockCount;
            lastAddress = 0;
            lastRecipe = 0;
        }
        flush(Kind.EVENTS, events);
        flush(Kind.PAYLOADS, payloads);
        return entries;
    }

    private void flush(int kind, EventList list) {
        if (list.bytes().size() > 0) {
            send(Entry.of(Label.of(kind), list.bytes()));
            list.clear();
        }
    }

    private void flushIfFull(ByteSink batch) {
        if (batch.size() >= FULL_BATCH_BYTES) {
            flush();
        }
    }

    private void send(Entry entry) {
        entries++;
        outlet.catalogue(entry);
    }
}
