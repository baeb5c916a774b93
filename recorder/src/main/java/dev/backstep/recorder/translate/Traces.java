package dev.backstep.recorder.translate;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongFunction;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Finds the paths that deserve a trace. The log is a perfect profile that costs the program nothing, so this now and then
 * takes a sample of it. A block that recurs there outside all traces starts one, which goes the way that most of
 * its runs went.
 */
final class Traces {
    private static final int SAMPLE_RECORDS = 16 << 10;

    /** The gap between samples doubles whenever new traces cover less than one record in this many. */
    private static final int WORTHWHILE = 8;

    private static final int MAX_DOUBLINGS = 5;

    /** How often a block must recur in a sample. */
    private static final int HOT = 8;

    private static final int MAX_INSTRUCTIONS = 400;
    private static final int MAX_LOG_BYTES = 2048;

    /** From this many instructions on, a trace ends where it meets its own start or another's. */
    private static final int LONG_ENOUGH = 48;

    private final Forms forms;
    private final Catalogue catalogue;
    private final Labels labels;
    private final TraceWriter writer;
    private final List<int[]> paths = new ArrayList<>();
    private final Seen[] sample = new Seen[SAMPLE_RECORDS];
    private final boolean[] covered = new boolean[SAMPLE_RECORDS];
    private final Int2ObjectHashMap<Seen> known = new Int2ObjectHashMap<>();
    private int records;
    private int idleSamples;
    private long sinceSample;

    /** A block in the sample. */
    private static final class Seen {
        final int id;
        final int[] forms;
        final int recordBytes;
        final int bulkSteps;
        final Flow flow;

        /** {@link Labels#NONE} unless it can be part of a trace. */
        int label = Labels.NONE;

        /** Where in the sample it ran outside all traces. */
        final IntArrayList runs = new IntArrayList();

        Seen(int id, int[] block, Forms known) {
            this.id = id;
            this.forms = block;
            this.recordBytes = known.recordBytes(block);
            this.bulkSteps = known.bulkSteps(block[block.length - 1]);
            this.flow = known.flow(block[block.length - 1]);
        }
    }

    Traces(Forms forms, Catalogue catalogue, Labels labels, TraceWriter writer) {
        this.forms = forms;
        this.catalogue = catalogue;
        this.labels = labels;
        this.writer = writer;
    }

    int count() {
        return paths.size();
    }

    void clear() {
        paths.clear();
        known.clear();
        records = 0;
    }

    /**
     * Learns from the log of a process that has these areas.
     *
     * @param shortestGap the fewest bytes of log between two samples
     */
    void observe(ByteBuffer log, int start, int end, LongFunction<@Nullable Area> areas, int shortestGap) {
        sinceSample += end - start;
        if (sinceSample < (long) shortestGap << idleSamples) {
            return;
        }
        read(log, start, end, areas);
        if (records < SAMPLE_RECORDS) {
            return;
        }
        Arrays.fill(covered, false);
        for (int at = 0; at < records; at++) {
            if (!covered[at] && cover(at) == 0) {
                sample[at].runs.addInt(at);
            }
        }
        int gained = 0;
        for (int at = 0; at < records; at++) {
            if (!covered[at] && sample[at].label != Labels.NONE && sample[at].runs.size() >= HOT) {
                gained += start(sample[at]);
            }
        }
        idleSamples = gained * WORTHWHILE > records ? 0 : Math.min(idleSamples + 1, MAX_DOUBLINGS);
        sinceSample = 0;
        records = 0;
        known.clear();
    }

    /** Adds a log's records to the sample, all but the last, which may be of a block that did not finish. */
    private void read(ByteBuffer log, int start, int end, LongFunction<@Nullable Area> areas) {
        for (int at = start; at < end && records < SAMPLE_RECORDS; ) {
            int id = log.getInt(at);
            Seen seen = known.get(id);
            if (seen == null) {
                seen = describe(id, areas);
                known.put(id, seen);
            }
            at += seen.recordBytes;
            for (int i = 0; i < seen.bulkSteps && at < end; i++) {
                at += Integer.BYTES + log.getInt(at);
            }
            // A copy with no label ends every path.
            sample[records++] = at < end ? seen : new Seen(id, seen.forms, forms);
        }
    }

    private Seen describe(int id, LongFunction<@Nullable Area> areas) {
        Seen seen = new Seen(id, catalogue.recipesOf(id), forms);
        Area area = areas.apply(catalogue.address(id));
        // System calls and bulk steps need the log pointer to be at the end of their own record.
        if (area != null && area.file() != null && seen.bulkSteps == 0 && seen.flow != Flow.SYSCALL) {
            int label = labels.of(area, catalogue.address(id));
            seen.label = labels.get(label, Labels.BLOCK) == id + 1 ? label : Labels.NONE;
        }
        return seen;
    }

    /** If a trace starts with the record at a place, marks those that it takes, and returns their number. */
    private int cover(int at) {
        int trace = sample[at].label == Labels.NONE ? 0 : labels.get(sample[at].label, Labels.TRACE);
        int count = 0;
        if (trace != 0) {
            int[] path = paths.get(trace - 1);
            for (; count < path.length && at + count < records && sample[at + count].id == path[count]; count++) {
                covered[at + count] = true;
            }
        }
        return count;
    }

    /** Starts a trace at a block, if it is still hot. Returns how many records that covers. */
    private int start(Seen head) {
        int[] runs = new int[head.runs.size()];
        int count = 0;
        for (int i = 0; i < runs.length; i++) {
            if (!covered[head.runs.getInt(i)]) {
                runs[count++] = head.runs.getInt(i);
            }
        }
        head.runs.clear();
        int[] path = count >= HOT ? grow(head, Arrays.copyOf(runs, count)) : new int[0];
        if (path.length < 2) {
            return 0;
        }
        paths.add(path);
        labels.set(head.label, Labels.TRACE, paths.size());
        writer.write(head.label, path);
        int gained = 0;
        for (int i = 0; i < count; i++) {
            gained += covered[runs[i]] ? 0 : cover(runs[i]);
        }
        return gained;
    }

    private int[] grow(Seen head, int[] runs) {
        IntArrayList path = new IntArrayList();
        int instructions = 0;
        int bytes = 0;
        int alive = runs.length;
        for (Seen last = head; ; ) {
            path.addInt(last.id);
            instructions += last.forms.length;
            bytes += last.recordBytes;
            Seen next = commonest(runs, alive, path.size());
            int before = alive;
            alive = 0;
            for (int i = 0; i < before; i++) {
                if (runs[i] + path.size() < records && sample[runs[i] + path.size()] == next) {
                    runs[alive++] = runs[i];
                }
            }
            // A wrong guess costs an indirect jump more than it does a branch.
            boolean isLikely = alive * 4 >= before * (last.flow == Flow.BRANCH ? 2 : 3)
                    && alive >= Math.max(HOT / 2, runs.length / 8);
            if (!isLikely
                    || next.label == Labels.NONE
                    || labels.area(next.label).id != labels.area(head.label).id
                    || !writer.canFollow(catalogue.address(last.id), last.forms, catalogue.address(next.id))
                    || instructions + next.forms.length > MAX_INSTRUCTIONS
                    || bytes + next.recordBytes > MAX_LOG_BYTES
                    || (instructions >= LONG_ENOUGH && (next == head || labels.has(next.label, Labels.TRACE)))) {
                return path.toIntArray();
            }
            last = next;
        }
    }

    /** The block that most of the runs are in after so many steps, if there is one; otherwise any. */
    private Seen commonest(int[] runs, int count, int steps) {
        Seen leader = sample[0];
        int lead = 0;
        for (int i = 0; i < count && runs[i] + steps < records; i++) {
            leader = lead == 0 ? sample[runs[i] + steps] : leader;
            lead += leader == sample[runs[i] + steps] ? 1 : -1;
        }
        return leader;
    }
}
