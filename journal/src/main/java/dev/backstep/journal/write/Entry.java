package dev.backstep.journal.write;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.format.Label;
import java.util.ArrayList;
import java.util.List;

/** An entry on its way to a queue, where each piece becomes one excerpt. */
record Entry(Label label, List<Piece> pieces) {

    static Entry of(Label label, ByteSink body) {
        return new Entry(label, Piece.borrow(body.toBuffer(), Piece.NOTHING));
    }

    long footprint() {
        long bytes = 0;
        for (Piece piece : pieces) {
            bytes += piece.footprint();
        }
        return bytes;
    }

    /** Compresses on the calling thread. */
    List<Piece.Stored> store() {
        List<Piece.Stored> stored = new ArrayList<>();
        for (Piece piece : pieces) {
            stored.add(piece.store(Levels.USUAL));
        }
        return stored;
    }

    void release() {
        for (Piece piece : pieces) {
            piece.release().run();
        }
    }
}
