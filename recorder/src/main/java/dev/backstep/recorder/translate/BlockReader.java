package dev.backstep.recorder.translate;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.x86.X86Recipes;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.step.Form;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Decides where a block ends. That depends on the code and its marks alone, never on what has been translated, so
 * that a run logs the same with a warm cache as with a cold one.
 */
final class BlockReader {
    private static final int MAX_INSTRUCTIONS = 48;

    /** The program's bytes from the start of the block that was read last. */
    final byte[] bytes = new byte[256];

    private final Forms forms;
    private final Templates templates;
    private final Marks marks;

    BlockReader(Forms forms, Templates templates, Marks marks) {
        this.forms = forms;
        this.templates = templates;
        this.marks = marks;
    }

    /** The block at a label. It is empty if the first instruction is not for generated code to run. */
    List<Form> read(GuestThread thread, Label label) {
        int limit = fetch(thread, label);
        boolean mayChange = label.area.file() == null;
        List<Form> block = new ArrayList<>();
        int trusted = 0;
        for (int at = 0; block.size() < MAX_INSTRUCTIONS; ) {
            long address = label.address + at;
            if (!label.area.contains(address)
                    || marks.isStopPoint(address)
                    || (at > 0 && marks.countdownAt(label.area, address) != Marks.UNCOUNTED)) {
                break;
            }
            Form form = forms.decode(bytes, at, limit, trusted);
            Template template = form == null ? null : templates.of(form);
            if (form == null || template == null) {
                break;
            }
            // Most calls trap, and a block that is left halfway ends its chunk. So a call is a block of its own.
            if (form.recipe().flow() == Flow.SYSCALL && at > 0) {
                break;
            }
            block.add(form);
            // A store may have rewritten the instructions that follow, so they have to be checked anew.
            if (form.recipe().flow() != Flow.NEXT
                    || form.recipe().bulkSteps() > 0
                    || (mayChange && template.stores())) {
                break;
            }
            trusted = X86Recipes.trustedAfter(form.instruction(), trusted);
            at += form.length();
        }
        return block;
    }

    private int fetch(GuestThread thread, Label label) {
        Area.Key key = label.area.key;
        long room = key.end() - label.address;
        ByteBuffer file = label.area.file();
        if (file == null) {
            Region following = thread.space().regionAt(key.end());
            room += following != null && following.isExecutable() ? Forms.MAX_LENGTH : 0;
            return thread.read(label.address, bytes, 0, (int) Math.min(room, bytes.length));
        }
        long offset = key.offset() + label.address - key.start();
        int count = (int) Math.max(0, Math.min(Math.min(room, bytes.length), file.limit() - offset));
        if (count > 0) {
            file.get((int) offset, bytes, 0, count);
        }
        return count;
    }
}
