package dev.backstep.tests.formats;

import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Label;
import dev.backstep.journal.format.Layout;
import dev.backstep.journal.format.Zstandard;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Copies a journal of one cycle with some excerpt's contents changed, and every checksum made right again. */
final class Forgery {
    private static final int METADATA = 1 << 30;

    /** An excerpt, expanded; the format mark has no head. */
    private record Excerpt(Head head, byte[] body) {}

    private Forgery() {}

    static void write(Path original, Path copy, Random random) throws IOException {
        List<Excerpt> catalogue = read(Layout.catalogueFile(original));
        List<Excerpt> history = read(Layout.cycleFile(Layout.history(original), 0));
        boolean inHistory = random.nextBoolean();
        List<Excerpt> victims = inHistory ? history : catalogue;
        int index;
        do {
            index = random.nextInt(victims.size());
        } while (victims.get(index).head() == null
                || victims.get(index).body().length == 0
                || isData(victims.get(index).head().label()));
        victims.set(index, change(victims.get(index), random));
        Files.createDirectories(Layout.catalogue(copy));
        Files.createDirectories(Layout.history(copy));
        if (inHistory) {
            // Offsets change, so the directory in the end mark has to go.
            catalogue.remove(catalogue.size() - 1);
            Files.write(Layout.cycleFile(Layout.history(copy), 0), join(history));
        } else {
            Files.copy(Layout.cycleFile(Layout.history(original), 0), Layout.cycleFile(Layout.history(copy), 0));
        }
        Files.write(Layout.catalogueFile(copy), join(catalogue));
    }

    private static boolean isData(Label label) {
        return label.kind() == Kind.CONTENT || label.kind() == Kind.IMAGE;
    }

    private static Excerpt change(Excerpt excerpt, Random random) {
        byte[] body = excerpt.body().clone();
        int at = random.nextInt(body.length);
        switch (random.nextInt(4)) {
            case 0 -> body[at] = (byte) random.nextInt();
            case 1 -> body[at] = (byte) random.nextInt(4);
            case 2 -> body[at] += (byte) (random.nextBoolean() ? 1 : -1);
            default ->
                body = ByteBuffer.allocate(body.length + 8)
                        .put(body, 0, at)
                        .putLong(random.nextBoolean() ? -1 : 0xffffffff_80808080L)
                        .put(body, at, body.length - at)
                        .array();
        }
        return new Excerpt(excerpt.head(), body);
    }

    private static List<Excerpt> read(Path file) throws IOException {
        ByteBuffer in = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
        List<Excerpt> excerpts = new ArrayList<>();
        for (int at = 0, word; (word = in.getInt(at)) > 0; at += 4 + (((word & ~METADATA) + 3) & ~3)) {
            if ((word & METADATA) == 0) {
                Head head = word == Layout.MARK_BYTES ? null : Head.decode(in.array(), at + 4);
                byte[] body = new byte[head == null ? word : head.storedBytes()];
                in.get(at + 4 + (head == null ? 0 : Head.BYTES), body);
                if (head != null && head.compressed()) {
                    ByteBuffer raw = ByteBuffer.allocate(head.rawBytes());
                    Zstandard.expand(ByteBuffer.wrap(body), head.rawBytes(), raw);
                    body = raw.array();
                }
                excerpts.add(new Excerpt(head, body));
            }
        }
        return excerpts;
    }

    private static byte[] join(List<Excerpt> excerpts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (Excerpt excerpt : excerpts) {
            byte[] body = excerpt.body();
            Head old = excerpt.head();
            byte[] head = old == null
                    ? new byte[0]
                    : new Head(
                                    old.journal(),
                                    old.serial(),
                                    old.label(),
                                    false,
                                    old.last(),
                                    body.length,
                                    body.length,
                                    Head.checksum(body, 0, body.length))
                            .encode();
            int length = head.length + body.length;
            out.writeBytes(ByteBuffer.allocate(4 + ((length + 3) & ~3))
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .putInt(length)
                    .put(head)
                    .put(body)
                    .array());
        }
        return out.toByteArray();
    }
}
