package dev.backstep.arch;

import java.nio.ByteOrder;

/** All that the rest of backstep knows about one kind of CPU. */
public interface Architecture {
    /** As journals name it, such as {@code x86_64}. */
    String name();

    int pointerBytes();

    ByteOrder byteOrder();
}
