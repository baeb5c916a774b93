package dev.backstep.recorder.translate;

import dev.backstep.linux.SharedMemory;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;

/**
 * The generated code, in memory that every recorded process shares. No thread stays inside it while stopped, so it can
 * be changed or emptied at any time.
 */
final class CodeCache implements AutoCloseable {
    /** A trap costs about as much as translating this many blocks, so each trap translates some that may be next. */
    private static final int BLOCKS_PER_TRAP = 8;

    private static final double FULL = 0.98;

    /** Blocks that may never run are translated only while they crowd out nothing, here or in the catalogue. */
    private static final double ROOMY = 0.6;

    private static final int ROOMY_CATALOGUE_BLOCKS = 2_000_000;
    private static final int PUBLISH_BYTES = 32 << 10;

    final Layout layout;
    final SharedMemory memory = new SharedMemory(Layout.CACHE_BYTES);
    final Labels labels = new Labels();
    final CodeMap map = new CodeMap();
    final Templates templates;
    final Linker linker;
    final Lookup lookup;
    final Traces traces;

    private final ByteBuffer bytes = memory.bytes();
    private final Forms forms;
    private final Catalogue catalogue;
    private final Marks marks;
    private final Assembler code;
    private final BlockReader reader;
    private final BlockWriter writer;
    private final Repertoires repertoires;
    private int generation;

    CodeCache(Layout layout, int vectorBytes, Forms forms, Catalogue catalogue, Marks marks, CacheFolder folder) {
        this.layout = layout;
        this.forms = forms;
        this.catalogue = catalogue;
        this.marks = marks;
        templates = new Templates(layout, vectorBytes, forms);
        linker = new Linker(layout, bytes, labels);
        code = linker.code;
        lookup = new Lookup(layout, bytes, labels, linker);
        reader = new BlockReader(forms, templates, marks);
        writer = new BlockWriter(layout, forms, templates, labels, linker, lookup);
        traces = new Traces(forms, catalogue, labels, new TraceWriter(forms, catalogue, this, writer));
        repertoires = new Repertoires(layout, forms, catalogue, templates, folder);
    }

    /** Changes whenever the cache is emptied. */
    int generation() {
        return generation;
    }

    void emptyIfFull() {
        if (fullness() > FULL) {
            empty();
        }
    }

    boolean isRoomy() {
        return fullness() < ROOMY;
    }

    void empty() {
        generation++;
        labels.clear();
        map.clear();
        linker.clear();
        lookup.clear();
        traces.clear();
    }

    void scrutinise(Scrutiny scrutiny) {
        if (templates.scrutinise(scrutiny)) {
            empty();
        }
        if (!scrutiny.watched().isEmpty()) {
            Probes.fillFilters(bytes, layout, scrutiny);
        }
    }

    /** A new area starts with the blocks that its code is known to have. */
    Area area(Area.Key key) {
        Area area = labels.findArea(key);
        if (area == null) {
            // Marks and checks move the ends of blocks.
            area = labels.addArea(key, marks.isEmpty() && templates.arePlain() ? repertoires.of(key) : null);
            if (area.repertoire != null && catalogue.blockCount() < ROOMY_CATALOGUE_BLOCKS) {
                translateKnown(area, area.repertoire);
            }
        }
        return area;
    }

    /**
     * The code for a label, translated if need be, or 0 if its first instruction is not for generated code to run.
     *
     * @param indirect whether an indirect jump is looking for it
     */
    int enter(GuestThread thread, int label, boolean indirect) {
        if (!labels.has(label, Labels.BLOCK)) {
            linker.likely.clear();
            int budget = translateRun(thread, label, indirect, BLOCKS_PER_TRAP);
            for (int i = 0; budget > 0 && i < linker.likely.size(); i++) {
                budget = translateRun(thread, linker.likely.getInt(i), false, budget);
            }
            linker.publish();
        } else if (indirect && !labels.has(label, Labels.PORCH)) {
            addPorch(label);
            linker.publish();
        }
        return labels.has(label, Labels.BLOCK) ? labels.get(label, Labels.DOOR) : 0;
    }

    long word(int address) {
        return bytes.getLong(address - layout.cache());
    }

    void setWord(int address, long value) {
        bytes.putLong(address - layout.cache(), value);
    }

    @Override
    public void close() {
        repertoires.save();
        memory.close();
    }

    private double fullness() {
        return Math.max(Math.max(linker.fullness(), lookup.fullness()), labels.areaCount() / (double) Layout.MAX_AREAS);
    }

    /** Translates blocks that follow one another, so that they need no jumps between them. Returns the budget left. */
    private int translateRun(GuestThread thread, int first, boolean indirect, int budget) {
        Area area = labels.area(first);
        int label = first;
        boolean needsPorch = indirect;
        boolean runsOn = false;
        int left = budget;
        while (!labels.has(label, Labels.BLOCK) && left > 0 && (label == first || !labels.has(label, Labels.DOOR))) {
            long address = labels.address(label);
            int[] block = reader.read(thread, area, address);
            if (block.length == 0) {
                break;
            }
            left--;
            if (needsPorch && !labels.has(label, Labels.PORCH)) {
                lookup.writePorch(label);
            }
            runsOn = translate(label, block);
            if (area.repertoire != null) {
                area.repertoire.learn(
                        address - area.key.start(),
                        labels.get(label, Labels.BLOCK) - 1,
                        labels.has(label, Labels.PORCH));
            }
            needsPorch = forms.flow(block[block.length - 1]).isCall();
            long next = address + forms.length(block);
            if (!area.contains(next) || !(runsOn || needsPorch)) {
                break;
            }
            label = labels.of(area, next);
        }
        if (runsOn) {
            linker.link(label, code.jump());
        } else if (needsPorch
                && labels.has(label, Labels.BLOCK)
                && !labels.has(label, Labels.PORCH)
                && label != first) {
            addPorch(label);
        }
        return left;
    }

    private void translateKnown(Area area, Repertoire repertoire) {
        int following = Labels.NONE;
        for (int i = 0; i < repertoire.size() && (i % 1024 != 0 || isRoomy()); i++) {
            long address = area.key.start() + repertoire.offset(i);
            int[] block = repertoire.forms(i);
            if (!reader.confirms(area, address, block)) {
                continue;
            }
            int label = labels.of(area, address);
            if (following != Labels.NONE && (following != label || repertoire.isIndirect(i))) {
                linker.link(following, code.jump());
            }
            if (repertoire.isIndirect(i)) {
                lookup.writePorch(label);
            }
            following = translate(label, block) ? labels.of(area, address + forms.length(block)) : Labels.NONE;
            if (code.size() > PUBLISH_BYTES) {
                linker.publish();
            }
        }
        if (following != Labels.NONE) {
            linker.link(following, code.jump());
        }
        linker.publish();
    }

    /** Returns whether control can run on past the code, for the label that follows the block in its area. */
    private boolean translate(int label, int[] block) {
        Area area = labels.area(label);
        long address = labels.address(label);
        int length = forms.length(block);
        int id = catalogue.block(address, block);
        int entry = code.here();
        labels.set(label, Labels.BLOCK, id + 1);
        linker.open(label);
        if (area.file() == null) {
            writer.writeCheck(address, reader.bytes, length, linker.stubOf(label));
        }
        int countdown = marks.countdownAt(area, address);
        if (countdown != Marks.UNCOUNTED) {
            writer.writeCountdown(countdown);
        }
        int head = code.here();
        int recordBytes = forms.recordBytes(block);
        writer.writeHead(id, block.length, recordBytes);
        int body = code.here();
        writer.writeBody(address, block, recordBytes);
        boolean runsOn = writer.writeExits(area, block[block.length - 1], address + length, false);
        map.add(new Translation(id, entry, head, body, code.here(), 0, 0));
        if (runsOn && !area.contains(address + length)) {
            writer.writeJump(area, address + length, false);
            return false;
        }
        return runsOn;
    }

    /** For a label that has code already. */
    private void addPorch(int label) {
        lookup.writePorch(label);
        linker.linkHot(label, code.jump());
        Area area = labels.area(label);
        if (area.repertoire != null) {
            area.repertoire.learn(labels.address(label) - area.key.start(), labels.get(label, Labels.BLOCK) - 1, true);
        }
    }
}
