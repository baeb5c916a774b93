package dev.backstep.recorder.kernel;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The mappings of one address space, without the recorder's own. */
public interface Space {
    /** Its number in the journal. */
    int number();

    @Nullable
    Region regionAt(long address);

    /** In address order. */
    List<Region> regions();

    /** Sets the one listener, which is told after the mappings of a range, or their protection or file, changed. */
    void listen(Listener listener);

    /** Hears of changes to a space. */
    interface Listener {
        void changed(long start, long end);
    }
}
