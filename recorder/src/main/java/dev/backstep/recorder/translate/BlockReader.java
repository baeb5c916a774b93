package dev.backstep.recorder.translate;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.step.Forms;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Decides where a block ends. That depends on the code and its marks alone, never on what has been translated, so
 * that a run logs the same with a warm cache as with a cold one.
 */
final class BlockReader {
    private static final int MAX_INSTRUCTIONS = 48;

    /** The program's bytes from the start of the block that was read last. */
    final byte[] bytes = new byte[256];

    private final int[] block = new int[MAX_INSTRUCTIONS];
    private final Forms forms;
    private final Templates templates;
    private final Marks marks;

    BlockReader(Forms forms, Templates templates, Marks marks) {
        this.forms = forms;
        this.templates = templates;
        this.marks = marks;
    }

    /** The forms of the block at an address; none if the first instruction is not for generated code to run. */
    int[] read(GuestThread thread, Area area, long start) {
        ByteBuffer file = area.file();
        int limit = file == null ? fetch(thread, area, start) : fetch(file, area, start, bytes.length);
        boolean isMarked = !marks.isEmpty();
        int count = 0;
        int trusted = 0;
        for (int at = 0; count < MAX_INSTRUCTIONS && area.contains(start + at); ) {
            if (isMarked
                    && (marks.isStopPoint(start + at)
                            || (at > 0 && marks.countdownAt(area, start + at) != Marks.UNCOUNTED))) {
                break;
            }
            int form = forms.find(bytes, at, limit, trusted);
            if (form == Forms.NONE || !templates.suits(form)) {
                break;
            }
            // Most calls trap, and a block that is left halfway ends its chunk. So a call is a block of its own.
            Flow flow = forms.flow(form);
            if (flow == Flow.SYSCALL && at > 0) {
                break;
            }
            block[count++] = form;
            // A store may have rewritten the instructions that follow, so they have to be checked anew.
            if (flow != Flow.NEXT
                    || forms.bulkSteps(form) > 0
                    || (file == null && templates.of(form).stores())) {
                break;
            }
            trusted = forms.trustedAfterLast(trusted);
            at += forms.length(form);
        }
        return Arrays.copyOf(block, count);
    }

    /** Whether a block that was read elsewhere is what a file holds at an address, and has its templates. */
    boolean confirms(Area area, long start, int[] known) {
        ByteBuffer file = area.file();
        int length = forms.length(known);
        if (file == null
                || length > bytes.length
                || !area.contains(start)
                || fetch(file, area, start, length) < length) {
            return false;
        }
        int at = 0;
        for (int form : known) {
            if (!forms.matches(form, bytes, at) || !templates.suits(form)) {
                return false;
            }
            at += forms.length(form);
        }
        return true;
    }

    private int fetch(GuestThread thread, Area area, long address) {
        Region following = thread.space().regionAt(area.key.end());
        long room = area.key.end() - address + (following != null && following.isExecutable() ? Forms.MAX_LENGTH : 0);
        return thread.read(address, bytes, 0, (int) Math.min(room, bytes.length));
    }

    private int fetch(ByteBuffer file, Area area, long address, int wanted) {
        long offset = area.key.offset() + address - area.key.start();
        int count = (int) Math.max(0, Math.min(Math.min(area.key.end() - address, wanted), file.limit() - offset));
        if (count > 0) {
            file.get((int) offset, bytes, 0, count);
        }
        return count;
    }
}
