package dev.backstep.recorder.translate;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.recorder.log.ChunkLog;
import dev.backstep.recorder.step.Capturer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** A floating-point instruction that faults has set flags in mxcsr all the same. Only the log knows them as they were. */
final class ExceptionFlags {
    private static final long FLAGS = 0x3f;

    private ExceptionFlags() {}

    /** The register without the flags that were raised after the open chunk's last instruction. It must be a full log. */
    static long asLogged(long mxcsr, Translations translations, ChunkLog log) {
        Capturer capturer = new Capturer(ByteOrder.LITTLE_ENDIAN);
        ByteBuffer bytes = log.bytes();
        long[] first = log.firstRegisters();
        long logged = first[X86Words.MXCSR];
        int at = log.start();
        for (long left = log.instructions(); left > 0; ) {
            int[] block = translations.catalogue.recipesOf(bytes.getInt(at));
            at += Integer.BYTES;
            for (int i = 0; i < block.length && left > 0; i++, left--) {
                Recipe recipe = translations.forms.get(block[i]).recipe();
                for (Step step : recipe.steps()) {
                    // Its new value is always loaded or captured, so the other registers do not matter.
                    if (step.op() == Op.SET && step.k() == X86Words.MXCSR) {
                        byte[] own = new byte[recipe.loggedBytes()];
                        bytes.get(at, own);
                        logged = capturer.values(recipe, 0, first, own)[step.a()];
                    }
                }
                at += recipe.loggedBytes();
                for (int bulk = 0; bulk < recipe.bulkSteps(); bulk++) {
                    at += Integer.BYTES + bytes.getInt(at);
                }
            }
        }
        return mxcsr & (logged | ~FLAGS);
    }
}
