package dev.backstep.tests.kernel;

import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.Bytes;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Segment;
import dev.backstep.journal.TimedEvent;
import dev.backstep.replay.Replay;
import dev.backstep.replay.eval.Accesses;
import dev.backstep.replay.eval.Bulk;
import dev.backstep.replay.eval.Evaluator;
import dev.backstep.replay.index.IndexCache;
import dev.backstep.replay.support.Cancellation;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;

/**
 * Checks a journal's account of memory against the real process. It plays all stores and events forwards into {@link
 * ModelSpace}s, and compares them with the two things that were taken from the process itself: the value of every load,
 * and the final image. A write that the recorder missed shows as a difference. The replayer is held to the same model.
 */
final class MemoryAudit {
    private static final int PAGE = ModelSpace.PAGE;
    private static final int SAMPLED_PAGES = 3;
    private static final int FAULT_LIMIT = 2000;
    /** In a larger mapping, only the pages that the model has are compared with the final image. */
    private static final long SEARCH_LIMIT = 16 << 20;

    private record Fault(long position, int space, long address, String text) {}

    private final Journal journal;
    private final Replay replay;
    private final Random random = new Random(1);
    private long nextSample;
    private final Map<Integer, ModelSpace> spaces = new HashMap<>();
    private final Map<Integer, ModelSpace.Backing> objects = new HashMap<>();
    private final Map<Integer, Integer> spaceOfProcess = new HashMap<>();
    private final Map<Integer, Integer> processOfThread = new HashMap<>();
    private final Map<Integer, Long> imagesDue = new HashMap<>();
    private final List<Fault> faults = new ArrayList<>();
    private final Set<String> unknownWrites = new TreeSet<>();
    private long loads;
    private long imagePages;
    private int lastNumber;
    private ModelSpace last;

    /** @param faults the first few, described */
    record Findings(List<String> faults, Set<String> unknownWrites, long loads, long imagePages) {}

    private MemoryAudit(Journal journal, Replay replay) {
        this.journal = journal;
        this.replay = replay;
    }

    static Findings of(Journal journal) {
        MemoryAudit audit;
        try (Replay replay = new Replay(new History(journal), IndexCache.NONE, Cancellation.NEVER)) {
            audit = new MemoryAudit(journal, replay);
            audit.play();
        }
        List<String> described = audit.faults.stream()
                .limit(8)
                .map(fault -> "position %d, space %d, 0x%x: %s"
                        .formatted(fault.position(), fault.space(), fault.address(), fault.text()))
                .toList();
        return new Findings(described, audit.unknownWrites, audit.loads, audit.imagePages);
    }

    private void play() {
        Evaluator evaluator = new Evaluator(replay.program(), this::access);
        for (int index = 0; index < journal.segmentCount(); index++) {
            Segment segment = journal.segment(index);
            Deque<TimedEvent> events = new ArrayDeque<>(segment.events());
            for (Chunk chunk : segment.chunks()) {
                if (chunk.instructions() > 0) {
                    evaluator.begin(chunk);
                    while (evaluator.position() < chunk.end()) {
                        while (!events.isEmpty() && events.peek().position() <= evaluator.position()) {
                            apply(events.remove());
                        }
                        compareImages(evaluator.position());
                        sampleReplay(chunk.thread(), evaluator.position());
                        evaluator.runTo(Math.min(
                                chunk.end(),
                                events.isEmpty()
                                        ? Long.MAX_VALUE
                                        : events.peek().position()));
                    }
                }
            }
            events.forEach(this::apply);
        }
        compareImages(journal.end());
    }

    private void apply(TimedEvent timed) {
        Event event = timed.event();
        if (event instanceof Event.ProcessStarted e) {
            spaceOfProcess.put(e.process(), e.space());
        } else if (event instanceof Event.Exec e) {
            spaceOfProcess.put(e.process(), e.space());
        } else if (event instanceof Event.ThreadStarted e) {
            processOfThread.put(e.thread(), e.process());
        } else if (event instanceof Event.SpaceForked e) {
            space(e.space()).copy(space(e.from()));
        } else if (event instanceof Event.ObjectCreated e) {
            ByteBuffer content = e.content() >= 0 ? journal.content(e.content()) : ByteBuffer.allocate(0);
            boolean known = !e.external() && e.content() != Event.ObjectCreated.UNKNOWN;
            objects.put(e.object(), new ModelSpace.Backing(content, known, new HashMap<>()));
        } else if (event instanceof Event.Mapped e) {
            space(e.space()).map(e, objects.get(e.object()));
        } else if (event instanceof Event.Unmapped e) {
            space(e.space()).unmap(e.address(), e.length());
        } else if (event instanceof Event.Protected e) {
            space(e.space()).protect(e.address(), e.length(), e.protection());
        } else if (event instanceof Event.Moved e) {
            space(e.space()).move(e.from(), e.to(), e.length());
        } else if (event instanceof Event.Discarded e) {
            space(e.space()).discard(e.address(), e.length());
        } else if (event instanceof Event.ObjectWritten e) {
            for (int i = 0; i < e.bytes().length; i++) {
                long offset = e.offset() + i;
                objects.get(e.object()).page(offset & -PAGE)[(int) (offset % PAGE)] = e.bytes()[i];
            }
        } else if (event instanceof Event.MemoryWritten e) {
            for (int i = 0; i < e.bytes().length; i++) {
                store(timed.position(), e.space(), e.address() + i, e.bytes()[i]);
            }
            // While a call was blocked, other threads may have seen its output already.
            faults.removeIf(fault -> fault.space() == e.space()
                    && fault.position() > e.since()
                    && fault.address() >= e.address()
                    && fault.address() < e.address() + e.bytes().length);
        } else if (event instanceof Event.UnknownWrites e) {
            unknownWrites.add(e.cause());
        } else if (event instanceof Event.Gap e) {
            unknownWrites.add(e.cause());
        }
    }

    private void access(Accesses batch) {
        int space = spaceOfProcess.get(processOfThread.get(batch.thread()));
        ModelSpace model = space(space);
        for (int i = 0; i < batch.count(); i++) {
            Bulk bulk = batch.isBulk(i) ? batch.bulk(i) : null;
            long length = bulk != null ? bulk.known() : batch.length(i);
            if (bulk != null && batch.isWrite(i) && bulk.known() < bulk.length()) {
                unknownWrites.add("a store whose data is not held");
            }
            loads += batch.isWrite(i) ? 0 : 1;
            if (bulk == null && isPlainlyRight(model, batch, i)) {
                continue;
            }
            for (long at = 0; at < length; at++) {
                if (bulk == null && (batch.mask(i) >> at & 1) == 0) {
                    continue;
                }
                byte value = (byte) (bulk != null ? bulk.word(at) : batch.value(i) >>> (8 * at));
                if (batch.isWrite(i)) {
                    store(batch.position(i), space, batch.address(i) + at, value);
                } else {
                    compare(batch.position(i), space, model, batch.address(i) + at, value, "a load");
                }
            }
        }
    }

    /** The common case in short: an access within one page, which is played or found to agree. */
    private static boolean isPlainlyRight(ModelSpace model, Accesses batch, int index) {
        long address = batch.address(index);
        int offset = (int) address & (PAGE - 1);
        boolean writes = batch.isWrite(index);
        byte[] page = writes ? model.pageToWrite(address - offset) : model.pageToRead(address - offset);
        if (page == null || offset > PAGE - Long.BYTES) {
            return false;
        }
        long value = batch.value(index);
        for (int mask = batch.mask(index); mask != 0; mask >>>= 1, value >>>= 8, offset++) {
            if ((mask & 1) != 0 && writes) {
                page[offset] = (byte) value;
            } else if ((mask & 1) != 0 && page[offset] != (byte) value) {
                return false;
            }
        }
        return true;
    }

    private void store(long position, int space, long address, byte value) {
        byte[] page = space(space).pageToWrite(address & -PAGE);
        if (page == null) {
            fault(position, space, address, "a write outside the writable mappings");
        } else {
            page[(int) (address % PAGE)] = value;
        }
    }

    private void compare(long position, int space, ModelSpace model, long address, byte real, String source) {
        byte[] page = model.pageToRead(address & -PAGE);
        if (page == null) {
            fault(position, space, address, source + " outside the mappings");
        } else if (page != ModelSpace.UNKNOWN && page[(int) (address % PAGE)] != real) {
            String text = "%s has 0x%02x, but the journal's writes give 0x%02x in '%s'";
            fault(
                    position,
                    space,
                    address,
                    text.formatted(source, real, page[(int) (address % PAGE)], model.nameAt(address)));
        }
    }

    /** Now and then, what the replayer shows of some pages must be what the model has. */
    private void sampleReplay(int thread, long position) {
        if (position < nextSample || !unknownWrites.isEmpty()) {
            return;
        }
        nextSample = position + (journal.end() - position) / 2 + journal.end() / 64 + 1;
        int space = spaceOfProcess.get(processOfThread.get(thread));
        ModelSpace model = space(space);
        List<Long> pages = new ArrayList<>(model.writtenPages());
        for (int i = 0; i < SAMPLED_PAGES && !pages.isEmpty(); i++) {
            long address = pages.remove(random.nextInt(pages.size()));
            Bytes shown = replay.memory().read(space, address, PAGE, position);
            for (int at = shown.missing().nextClearBit(0);
                    at < PAGE;
                    at = shown.missing().nextClearBit(at + 1)) {
                compare(position, space, model, address + at, shown.data()[at], "replay");
            }
            // Only the output of a call that is still blocked may be unavailable.
            if (!shown.isComplete() && model.pageToRead(address) != ModelSpace.UNKNOWN && processOfThread.size() == 1) {
                fault(position, space, address + shown.missing().nextSetBit(0), "replay does not know this byte");
            }
        }
    }

    private void compareImages(long position) {
        imagesDue.entrySet().removeIf(due -> {
            if (due.getValue() <= position) {
                compareImage(due.getKey(), position);
            }
            return due.getValue() <= position;
        });
    }

    private void compareImage(int space, long position) {
        ModelSpace model = space(space);
        for (long address : model.pagesWorthComparing(SEARCH_LIMIT)) {
            byte[] real = journal.finalPage(space, address);
            if (real == null) {
                continue;
            }
            imagePages++;
            for (int i = Arrays.equals(real, model.pageToRead(address)) ? PAGE : 0; i < PAGE; i++) {
                compare(position, space, model, address + i, real[i], "the final image");
            }
        }
    }

    private void fault(long position, int space, long address, String text) {
        if (faults.size() < FAULT_LIMIT) {
            faults.add(new Fault(position, space, address, text));
        }
    }

    private ModelSpace space(int number) {
        if (number != lastNumber) {
            if (!spaces.containsKey(number) && journal.finalImagePosition(number) >= 0) {
                imagesDue.put(number, journal.finalImagePosition(number));
            }
            last = spaces.computeIfAbsent(number, unused -> new ModelSpace());
            lastNumber = number;
        }
        return last;
    }
}
