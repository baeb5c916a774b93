package dev.backstep.recorder.translate;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.CRC32C;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Finds a stretch of code's {@link Repertoire} by its contents, in this run or among those that earlier runs kept. A checksum
 * is enough for that, as each block is compared with the file before it is used.
 *
 * <p>One is kept as a list of forms, each with its facts, recipe and template; and a list of blocks, each with its offset,
 * whether indirect jumps look for it, and the places of its forms in the first list.
 */
final class Repertoires {
    /** A repertoire is written again once it has grown by one part in this many. */
    private static final int WORTH_SAVING = 200;

    private static final int MAX_REMEMBERED = 4096;

    private final Layout layout;
    private final Forms forms;
    private final Catalogue catalogue;
    private final Templates templates;
    private final CacheFolder folder;
    private final Map<String, Repertoire> byName = new HashMap<>();

    Repertoires(Layout layout, Forms forms, Catalogue catalogue, Templates templates, CacheFolder folder) {
        this.layout = layout;
        this.forms = forms;
        this.catalogue = catalogue;
        this.templates = templates;
        this.folder = folder;
    }

    /** Null for code that may change. */
    @Nullable
    Repertoire of(Area.Key key) {
        if (!(key.source() instanceof ByteBuffer file) || key.offset() >= file.limit()) {
            return null;
        }
        long length = key.end() - key.start();
        CRC32C checksum = new CRC32C();
        checksum.update(file.slice((int) key.offset(), (int) Math.min(length, file.limit() - key.offset())));
        // Templates hold the addresses of slots.
        String name = String.join(
                "-",
                Long.toHexString(checksum.getValue()),
                Long.toHexString(length),
                Integer.toHexString(layout.base()));
        Repertoire repertoire = byName.get(name);
        if (repertoire == null && byName.size() < MAX_REMEMBERED) {
            repertoire = new Repertoire(catalogue);
            byName.put(name, repertoire);
            byte[] kept = folder.read(name);
            if (kept != null) {
                decode(new ByteSource(kept, "a kept translation"), repertoire);
            }
        }
        return repertoire;
    }

    void save() {
        if (folder.isUsable() && templates.arePlain()) {
            byName.forEach((name, repertoire) -> {
                if ((long) repertoire.learnt() * WORTH_SAVING > repertoire.size()) {
                    folder.write(name, encode(repertoire));
                }
            });
            folder.trim();
        }
    }

    private ByteBuffer encode(Repertoire repertoire) {
        int[] places = new int[forms.size()];
        IntArrayList used = new IntArrayList();
        ByteSink blocks = new ByteSink();
        for (int i = 0; i < repertoire.size(); i++) {
            int[] block = repertoire.forms(i);
            blocks.number(repertoire.offset(i)).flag(repertoire.isIndirect(i)).number(block.length);
            for (int form : block) {
                if (places[form] == 0) {
                    used.addInt(form);
                    places[form] = used.size();
                }
                blocks.number(places[form] - 1);
            }
        }
        ByteSink out = new ByteSink().number(used.size());
        for (int i = 0; i < used.size(); i++) {
            int form = used.getInt(i);
            for (int column = 0; column < Forms.FACTS; column++) {
                out.signed(forms.fact(form, column));
            }
            out.bytes(catalogue.recipes.copy(form)).bytes(templates.encoded(form));
        }
        return out.bytes(blocks).toBuffer();
    }

    private void decode(ByteSource in, Repertoire repertoire) {
        int[] ids = new int[in.index()];
        int[] facts = new int[Forms.FACTS];
        for (int i = 0; i < ids.length; i++) {
            for (int column = 0; column < facts.length; column++) {
                facts[column] = in.signedInt();
            }
            ids[i] = forms.adopt(facts, in.bytes());
            templates.adopt(ids[i], in.bytes());
        }
        for (ByteSource blocks = in.nested(); blocks.hasMore(); ) {
            int offset = blocks.index();
            boolean isIndirect = blocks.flag();
            int[] block = new int[blocks.index()];
            for (int i = 0; i < block.length; i++) {
                block[i] = ids[blocks.index()];
            }
            repertoire.add(offset, block, isIndirect);
        }
    }
}
