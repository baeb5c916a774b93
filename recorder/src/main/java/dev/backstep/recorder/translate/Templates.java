package dev.backstep.recorder.translate;

import dev.backstep.recorder.step.Forms;
import dev.backstep.recorder.table.Pool;
import java.util.Arrays;

/** The {@link Template} of each form, written when it is first wanted. */
final class Templates {
    private static final int UNSUITED = -1;

    private final Forms forms;
    private final TemplateWriter writer;
    private final Template view = new Template();
    private Pool pool = new Pool();

    /** One more than the number of a form's string in the pool; 0 until it is written. */
    private int[] byForm = new int[1 << 12];

    private Scrutiny scrutiny = Scrutiny.NONE;

    Templates(Layout layout, int vectorBytes, Forms forms) {
        this.forms = forms;
        this.writer = new TemplateWriter(layout, vectorBytes);
    }

    /** Returns whether the templates so far have been dropped, because they lack the checks that are now wanted. */
    boolean scrutinise(Scrutiny wanted) {
        boolean differs = !wanted.needsSameCode(scrutiny);
        scrutiny = wanted;
        if (differs) {
            Arrays.fill(byForm, 0);
            pool = new Pool();
        }
        return differs;
    }

    /** Whether they hold no checks for a debugger. */
    boolean arePlain() {
        return scrutiny.needsSameCode(Scrutiny.NONE);
    }

    /** Whether a form has a template. The others are left to the stepper. */
    boolean suits(int form) {
        if (entry(form) == 0) {
            byte[] template = writer.write(forms.getOnce(form), scrutiny);
            byForm[form] = template == null ? UNSUITED : 1 + pool.add(template, 0, template.length);
        }
        return byForm[form] != UNSUITED;
    }

    /** For a form that {@link #suits}. The view holds until the next call. */
    Template of(int form) {
        return view.of(pool, byForm[form] - 1);
    }

    byte[] encoded(int form) {
        return pool.copy(byForm[form] - 1);
    }

    /** Takes what {@link #encoded} gave in an earlier run. */
    void adopt(int form, byte[] template) {
        if (entry(form) == 0) {
            byForm[form] = 1 + pool.add(template, 0, template.length);
        }
    }

    private int entry(int form) {
        if (form >= byForm.length) {
            byForm = Arrays.copyOf(byForm, 2 * form);
        }
        return byForm[form];
    }
}
