package dev.backstep.btrace.timeline;

import dev.backstep.btrace.flow.Ordered;
import dev.backstep.journal.TimedEvent;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every layout that one address space had. A few are kept, and the others rebuilt from the nearest one before. */
final class SpaceHistory {
    private static final int MIN_CHANGES_BETWEEN_COPIES = 64;

    /** The layout after a number of changes. */
    private record Version(int changes, List<Region> regions) {}

    private final List<TimedEvent> changes = new ArrayList<>();
    private final List<Version> kept = new ArrayList<>();
    private Version latestAsked;
    private @Nullable Layout tip;

    SpaceHistory(List<Region> initial) {
        latestAsked = new Version(0, initial);
        kept.add(latestAsked);
    }

    /** Returns the regions that went and those that came. */
    List<Region> add(TimedEvent change) {
        Layout layout = tip != null ? tip : new Layout(latest());
        tip = layout;
        List<Region> touched = layout.apply(change.event());
        changes.add(change);
        int since = changes.size() - kept.get(kept.size() - 1).changes();
        if (since >= Math.max(MIN_CHANGES_BETWEEN_COPIES, layout.size())) {
            kept.add(new Version(changes.size(), layout.regions()));
        }
        return touched;
    }

    /** Frees what only further changes need. */
    void rest() {
        tip = null;
    }

    List<Region> latest() {
        return after(changes.size());
    }

    /** The same object as last time, if nothing changed in between. */
    List<Region> at(long position) {
        return after(Ordered.countUpTo(changes, TimedEvent::position, position));
    }

    private List<Region> after(int count) {
        if (latestAsked.changes() != count) {
            Layout layout = tip;
            if (layout == null || count < changes.size()) {
                Version base = kept.get(Ordered.countUpTo(kept, Version::changes, count) - 1);
                layout = new Layout(base.regions());
                for (TimedEvent change : changes.subList(base.changes(), count)) {
                    layout.apply(change.event());
                }
            }
            latestAsked = new Version(count, layout.regions());
        }
        return latestAsked.regions();
    }
}
