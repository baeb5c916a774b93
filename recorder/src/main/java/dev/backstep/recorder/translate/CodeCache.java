package dev.backstep.recorder.translate;

import dev.backstep.linux.SharedMemory;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The generated code, in memory that every recorded process shares. No thread stays inside it while stopped, so it can
 * be emptied at any time.
 */
final class CodeCache implements AutoCloseable {
    /** A trap costs about as much as translating this many blocks, so each trap translates some that may be next. */
    private static final int BLOCKS_PER_TRAP = 8;

    private static final int ROOM_PER_TRAP = 1 << 20;

    final Layout layout;
    final SharedMemory memory = new SharedMemory(Layout.CACHE_BYTES);
    final Templates templates;
    final Lookup lookup;

    private final ByteBuffer bytes = memory.bytes();
    private final Catalogue catalogue;
    private final Marks marks;
    private final Assembler code = new Assembler();
    private final BlockReader reader;
    private final BlockWriter writer;
    private final Map<Area.Key, Area> areas = new HashMap<>();
    private final List<Label> stubs = new ArrayList<>();
    /** In address order. */
    private final List<Translation> translations = new ArrayList<>();

    private final Deque<Label> likely = new ArrayDeque<>();
    private int generation;

    CodeCache(Layout layout, int vectorBytes, Forms forms, Catalogue catalogue, Marks marks) {
        this.marks = marks;
        this.layout = layout;
        this.catalogue = catalogue;
        templates = new Templates(layout, vectorBytes);
        lookup = new Lookup(layout, bytes);
        reader = new BlockReader(forms, templates, marks);
        writer = new BlockWriter(layout, templates, lookup, code, this::link);
        code.restart(layout.code());
    }

    /** Changes whenever the cache is emptied. */
    int generation() {
        return generation;
    }

    void emptyIfFull() {
        if (layout.logs() - code.here() < ROOM_PER_TRAP
                || stubs.size() > Layout.MAX_STUBS - 1024
                || areas.size() > Layout.MAX_AREAS - 2
                || lookup.isCrowded()) {
            empty();
        }
    }

    void empty() {
        generation++;
        areas.clear();
        stubs.clear();
        translations.clear();
        lookup.clear();
        code.restart(layout.code());
    }

    void scrutinise(Scrutiny scrutiny) {
        if (templates.scrutinise(scrutiny)) {
            empty();
        }
        if (!scrutiny.watched().isEmpty()) {
            Probes.fillFilters(bytes, layout, scrutiny);
        }
    }

    Area area(Area.Key key) {
        return areas.computeIfAbsent(key, unused -> new Area(areas.size(), key));
    }

    /**
     * The code for a label, translated if need be, or 0 if its first instruction is not for generated code to run.
     *
     * @param indirect whether an indirect jump is looking for it
     */
    int enter(GuestThread thread, Label label, boolean indirect) {
        if (!label.current) {
            likely.clear();
            int budget = translateRun(thread, label, indirect, BLOCKS_PER_TRAP);
            while (budget > 0 && !likely.isEmpty()) {
                budget = translateRun(thread, likely.remove(), false, budget);
            }
        } else if (indirect && !label.listed) {
            lookup.writePorch(code, label);
            code.aim(code.jump(), label.door);
            publish();
        }
        return label.current ? label.door : 0;
    }

    /** The label whose stub lies at an address, or null. */
    @Nullable
    Label stubAt(long address) {
        long index = address - layout.stubs();
        return index >= 0 && index < stubs.size() ? stubs.get((int) index) : null;
    }

    /** The translation that an address lies in, or null. */
    @Nullable
    Translation translationAt(long address) {
        int low = 0;
        for (int high = translations.size(); high - low > 1; ) {
            int middle = (low + high) >>> 1;
            if (translations.get(middle).entry() <= address) {
                low = middle;
            } else {
                high = middle;
            }
        }
        Translation found = translations.isEmpty() ? null : translations.get(low);
        return found != null && found.entry() <= address && address < found.end() ? found : null;
    }

    long word(int address) {
        return bytes.getLong(address - layout.cache());
    }

    void setWord(int address, long value) {
        bytes.putLong(address - layout.cache(), value);
    }

    /** Replaces one byte, and returns what it was. */
    byte swapByte(int address, int value) {
        byte old = bytes.get(address - layout.cache());
        bytes.put(address - layout.cache(), (byte) value);
        return old;
    }

    @Override
    public void close() {
        memory.close();
    }

    /** Translates blocks that follow one another, so that they need no jumps between them. Returns the budget left. */
    private int translateRun(GuestThread thread, Label first, boolean indirect, int budget) {
        Label label = first;
        boolean needsPorch = indirect;
        boolean runsOn = false;
        int left = budget;
        while (!label.current && left > 0 && (label == first || label.door == 0)) {
            List<Form> forms = reader.read(thread, label);
            if (forms.isEmpty()) {
                break;
            }
            left--;
            if (needsPorch && !label.listed) {
                lookup.writePorch(code, label);
            }
            Form last = forms.get(forms.size() - 1);
            long next = label.address;
            for (Form form : forms) {
                next += form.length();
            }
            runsOn = translate(label, forms, next);
            needsPorch = last.recipe().flow().isCall();
            if (!label.area.contains(next) || !(runsOn || needsPorch)) {
                if (runsOn) {
                    writer.writeJump(label.area, next);
                }
                runsOn = false;
                break;
            }
            label = label.area.label(next);
        }
        if (runsOn) {
            link(label, code.jump());
        } else if (needsPorch && label.current && !label.listed && label != first) {
            lookup.writePorch(code, label);
            code.aim(code.jump(), label.door);
        }
        publish();
        return left;
    }

    private boolean translate(Label label, List<Form> forms, long next) {
        int[] ids = new int[forms.size()];
        for (int i = 0; i < ids.length; i++) {
            ids[i] = forms.get(i).id();
        }
        int block = catalogue.block(label.address, ids);
        int entry = code.here();
        label.current = true;
        if (label.door == 0) {
            label.door = entry;
            for (int site : label.takeWaiting()) {
                aim(site, entry);
            }
        } else {
            swapByte(label.door, 0xe9);
            aim(label.door + 1, entry);
        }
        if (label.area.file() == null) {
            writer.writeCheck(label.address, reader.bytes, (int) (next - label.address), stubOf(label));
        }
        int countdown = marks.countdownAt(label.area, label.address);
        if (countdown != Marks.UNCOUNTED) {
            writer.writeCountdown(countdown);
        }
        int head = code.here();
        writer.writeHead(block, forms);
        int body = code.here();
        writer.writeBody(label.address, forms);
        boolean runsOn = writer.writeExits(label.area, forms.get(forms.size() - 1), next);
        translations.add(new Translation(block, countdown, entry, head, body, code.here()));
        publish();
        return runsOn;
    }

    private void link(Label label, int site) {
        if (label.door != 0) {
            code.aim(site, label.door);
        } else {
            code.aim(site, stubOf(label));
            label.await(site);
            likely.add(label);
        }
    }

    private int stubOf(Label label) {
        if (label.stub == 0) {
            label.stub = layout.stubs() + stubs.size();
            stubs.add(label);
            swapByte(label.stub, Assembler.INT3);
        }
        return label.stub;
    }

    /** Aims a jump that has been published. */
    private void aim(int site, int target) {
        bytes.putInt(site - layout.cache(), target - (site + Integer.BYTES));
    }

    private void publish() {
        bytes.put(code.here() - code.size() - layout.cache(), code.buffer(), 0, code.size());
        code.restart(code.here());
    }
}
