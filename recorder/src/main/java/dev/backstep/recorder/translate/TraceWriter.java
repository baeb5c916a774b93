package dev.backstep.recorder.translate;

import static dev.backstep.arch.x86.X86Words.RCX;
import static dev.backstep.recorder.translate.Assembler.SCRATCH;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.step.Forms;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes a <i>trace</i>: blocks that mostly run one after the other, as straight code behind one head. It logs just what its
 * blocks would. Where control goes another way, a side exit gives back the room and the count of the blocks that are left.
 */
final class TraceWriter {
    private final Forms forms;
    private final Catalogue catalogue;
    private final CodeCache cache;
    private final BlockWriter writer;
    private final Assembler code;

    /** What goes after the last block, out of the way. */
    private final List<Runnable> afterwards = new ArrayList<>();

    TraceWriter(Forms forms, Catalogue catalogue, CodeCache cache, BlockWriter writer) {
        this.forms = forms;
        this.catalogue = catalogue;
        this.cache = cache;
        this.writer = writer;
        this.code = cache.linker.code;
    }

    /** Whether a trace can go on after a block, at an address. */
    boolean canFollow(long address, int[] block, long following) {
        int last = block[block.length - 1];
        long next = address + forms.length(block);
        long target = next + forms.displacement(last);
        return switch (forms.flow(last)) {
            case NEXT -> following == next;
            case BRANCH -> forms.condition(last) != Forms.ON_COUNT && (following == next || following == target);
            case JUMP, CALL -> following == target;
            case INDIRECT_JUMP, INDIRECT_CALL, RETURN -> true;
            case SYSCALL -> false;
        };
    }

    /** Makes these blocks of the catalogue the label's code. */
    void write(int label, int[] path) {
        Area area = cache.labels.area(label);
        int laterInstructions = 0;
        int laterBytes = 0;
        for (int id : path) {
            int[] block = catalogue.recipesOf(id);
            laterInstructions += block.length;
            laterBytes += forms.recordBytes(block);
        }
        cache.lookup.renewPorch(label);
        cache.linker.open(label);
        int entry = code.here();
        cache.labels.set(label, Labels.DOOR, entry);
        writer.writeHead(path[0], laterInstructions, laterBytes);
        for (int i = 0; i < path.length; i++) {
            int[] block = catalogue.recipesOf(path[i]);
            long address = catalogue.address(path[i]);
            long next = address + forms.length(block);
            int last = block[block.length - 1];
            int body = code.here();
            writer.writeBody(address, block, laterBytes);
            laterInstructions -= block.length;
            laterBytes -= forms.recordBytes(block);
            if (i < path.length - 1) {
                writeStep(
                        area,
                        last,
                        next,
                        catalogue.address(path[i + 1]),
                        -((long) laterInstructions << 32 | laterBytes));
                writer.writeId(path[i + 1], -laterBytes, forms.recordBytes(catalogue.recipesOf(path[i + 1])));
            } else if (writer.writeExits(area, last, next, true)) {
                writer.writeJump(area, next, true);
            }
            cache.map.add(new Translation(path[i], entry, entry, body, code.here(), laterInstructions, laterBytes));
            entry = code.here();
        }
        afterwards.forEach(Runnable::run);
        afterwards.clear();
        cache.linker.publish();
    }

    /** Writes a block's last instruction so that it runs on if it goes to {@code following}. */
    private void writeStep(Area area, int last, long next, long following, long refund) {
        Flow flow = forms.flow(last);
        int returnSite = flow.isCall() ? writer.writePush(next) : 0;
        if (returnSite != 0) {
            afterwards.add(() -> writer.writeConstant(returnSite, next));
        }
        long target = next + forms.displacement(last);
        if (flow == Flow.BRANCH && target != next) {
            int site = code.jumpIf(forms.condition(last) ^ (following == target ? 1 : 0));
            afterwards.add(() -> {
                code.aim(site, code.here());
                writer.writeAdvance(SCRATCH, refund);
                writer.writeJump(area, following == target ? next : target, true);
            });
        } else if (flow == Flow.RETURN || flow == Flow.INDIRECT_JUMP || flow == Flow.INDIRECT_CALL) {
            int site = cache.lookup.writeExpectation(following);
            afterwards.add(() -> {
                code.aim(site, code.here());
                writer.writeAdvance(RCX, refund);
                cache.lookup.writeGuess();
            });
        }
    }
}
