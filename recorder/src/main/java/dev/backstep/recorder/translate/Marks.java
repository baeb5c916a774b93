package dev.backstep.recorder.translate;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.agrona.collections.LongHashSet;

/** The instructions that generated code treats specially. Each setter returns whether anything changed. */
final class Marks {
    static final int UNCOUNTED = -1;

    private final LongHashSet stopPoints = new LongHashSet();
    private final Map<Site, Integer> countdowns = new HashMap<>();
    private List<Site> counted = List.of();

    boolean stopAt(Set<Long> addresses) {
        if (addresses.size() == stopPoints.size() && stopPoints.containsAll(addresses)) {
            return false;
        }
        stopPoints.clear();
        stopPoints.addAll(addresses);
        return true;
    }

    boolean countAt(List<Site> sites) {
        if (sites.equals(counted)) {
            return false;
        }
        counted = sites;
        countdowns.clear();
        for (int i = 0; i < sites.size(); i++) {
            countdowns.put(sites.get(i), i);
        }
        return true;
    }

    boolean isEmpty() {
        return stopPoints.isEmpty() && counted.isEmpty();
    }

    boolean isStopPoint(long address) {
        return stopPoints.contains(address);
    }

    int countdownAt(Area area, long address) {
        if (counted.isEmpty() || area.file() == null) {
            return UNCOUNTED;
        }
        Site site = new Site(area.key.name(), address - area.key.start() + area.key.offset());
        return countdowns.getOrDefault(site, UNCOUNTED);
    }
}
