package dev.backstep.btrace.timeline;

import dev.backstep.journal.Event;
import dev.backstep.journal.JournalException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** An address space's regions, as mapping events change them. Neighbours that continue each other are joined. */
final class Layout {
    private final TreeMap<Long, Region> regions = new TreeMap<>(Long::compareUnsigned);

    Layout(List<Region> initial) {
        for (Region region : initial) {
            regions.put(region.start(), region);
        }
    }

    int size() {
        return regions.size();
    }

    List<Region> regions() {
        return List.copyOf(regions.values());
    }

    /** Returns the regions that went and those that came. */
    List<Region> apply(Event event) {
        List<Region> gone = new ArrayList<>();
        List<Region> come = new ArrayList<>();
        if (event instanceof Event.Mapped e) {
            cut(e.address(), e.length(), gone);
            long end = e.address() + e.length();
            Region region = new Region(e.address(), end, 0, e.shared(), e.object(), e.offset(), e.name(), false);
            come.add(region.protectedAs(e.protection()).part(e.address(), end));
        } else if (event instanceof Event.Unmapped e) {
            cut(e.address(), e.length(), gone);
        } else if (event instanceof Event.Protected e) {
            cut(e.address(), e.length(), gone);
            gone.forEach(region -> come.add(region.protectedAs(e.protection())));
        } else if (event instanceof Event.Moved e) {
            cut(e.from(), e.length(), gone);
            gone.forEach(region -> come.add(region.movedBy(e.to() - e.from())));
            cut(e.to(), e.length(), gone);
        }
        come.forEach(this::insert);
        gone.addAll(come);
        return gone;
    }

    private void cut(long start, long length, List<Region> removed) {
        long end = start + length;
        if (Long.compareUnsigned(end, start) < 0) {
            throw JournalException.damaged("a mapping reaches past the end of the address space");
        }
        splitAt(start);
        splitAt(end);
        Map<Long, Region> inside = regions.subMap(start, end);
        removed.addAll(inside.values());
        inside.clear();
    }

    private void splitAt(long address) {
        Map.Entry<Long, Region> below = regions.lowerEntry(address);
        if (below != null && below.getValue().contains(address)) {
            Region region = below.getValue();
            regions.put(region.start(), region.part(region.start(), address));
            regions.put(address, region.part(address, region.end()));
        }
    }

    private void insert(Region fresh) {
        if (fresh.start() == fresh.end()) {
            return;
        }
        Region region = fresh;
        Map.Entry<Long, Region> below = regions.lowerEntry(region.start());
        if (below != null && below.getValue().runsOnAs(region)) {
            region = below.getValue().part(below.getKey(), region.end());
        }
        Region above = regions.get(region.end());
        if (above != null && region.runsOnAs(above)) {
            regions.remove(above.start());
            region = region.part(region.start(), above.end());
        }
        regions.put(region.start(), region);
    }
}
