package dev.backstep.engine.target;

import java.nio.ByteBuffer;

/** A file as it was when the program mapped it. A target gives equal objects for one file, so they can key caches. */
public interface MappedFile {
    String path();

    /** The whole file, read-only, fetched on first use. */
    ByteBuffer content();

    /** A file that is at hand. It is equal only to itself. */
    static MappedFile of(String path, ByteBuffer content) {
        return new MappedFile() {
            @Override
            public String path() {
                return path;
            }

            @Override
            public ByteBuffer content() {
                return content.asReadOnlyBuffer().rewind();
            }
        };
    }
}
