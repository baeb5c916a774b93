package dev.backstep.recorder.process;

import dev.backstep.arch.x86.X86Cpu;
import dev.backstep.journal.Mode;
import dev.backstep.linux.Cpu;
import dev.backstep.recorder.guest.Tracer;
import dev.backstep.recorder.kernel.FileCache;
import dev.backstep.recorder.log.Catalogue;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.step.Forms;
import dev.backstep.recorder.translate.CacheFolder;
import dev.backstep.recorder.translate.Translations;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one run leaves for the next: decoded instructions, generated code, and the files that they came from. */
public final class Toolkit implements AutoCloseable {
    /** This machine's CPU. */
    public static final X86Cpu CPU = X86Cpu.of(Cpu::cpuid, Cpu.xcr0());

    public final Tracer tracer;
    public final Translations translations;
    public final Forms forms;

    public final Mode mode;
    public final Catalogue catalogue = new Catalogue();
    public final LogBuffers buffers;
    final FileCache files = new FileCache();

    /**
     * @param keepsWindow whether journals will hold a long stretch of history in memory
     * @param cache the folder that keeps translations between runs, if there is one
     */
    public Toolkit(Tracer tracer, Mode mode, boolean keepsWindow, @Nullable Path cache) {
        buffers = new LogBuffers(keepsWindow);
        this.tracer = tracer;
        this.mode = mode;
        forms = new Forms(CPU, mode, catalogue);
        CacheFolder folder = cache == null
                ? CacheFolder.NONE
                : CacheFolder.open(cache, mode.name().concat(CPU.signature()), List.of(Forms.class, X86Cpu.class));
        translations = new Translations(tracer, CPU.vectorBytes(), forms, catalogue, buffers, folder);
    }

    @Override
    public void close() {
        translations.close();
        buffers.close();
    }
}
