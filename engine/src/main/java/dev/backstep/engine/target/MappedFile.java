package dev.backstep.engine.target;

import java.nio.ByteBuffer;

/** A file as it was when the program mapped it. A target gives equal objects for one file, so they can key caches. */
public interface MappedFile {
    String path();

    /** The whole file, read-only, fetched on first use. */
    ByteBuffer content();
}
