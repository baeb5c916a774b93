package dev.backstep.recorder.translate;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of the program's code whose blocks may jump straight to one another. Any other jump is looked up, and finds
 * only areas that its process maps. So one translation serves every process that has the same code at the same place.
 */
final class Area {
    /**
     * What makes two areas the same.
     *
     * @param source a file's contents; or, for code that may change, the program run that it belongs to
     */
    record Key(Object source, String name, long start, long end, long offset) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Key that
                    && source == that.source
                    && name.equals(that.name)
                    && start == that.start
                    && end == that.end
                    && offset == that.offset;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(source) * 31 + Long.hashCode(start);
        }
    }

    final int id;
    final Key key;

    /** Where its blocks are noted, if anywhere. */
    final @Nullable Repertoire repertoire;

    Area(int id, Key key, @Nullable Repertoire repertoire) {
        this.id = id;
        this.key = key;
        this.repertoire = repertoire;
    }

    /** The file that the code comes from, or null if the code may change. Its blocks then check it as they start. */
    @Nullable
    ByteBuffer file() {
        return key.source() instanceof ByteBuffer file ? file : null;
    }

    boolean contains(long address) {
        return address >= key.start() && address < key.end();
    }
}
