package dev.backstep.cli.core;

import dev.backstep.btrace.timeline.Opening;
import dev.backstep.cli.journals.OpenJournal;
import dev.backstep.cli.journals.Positions;
import dev.backstep.engine.target.Target;
import dev.backstep.journal.Exit;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** {@code export --format core}. */
public final class CoreExport {
    private CoreExport() {}

    /** Writes a POSITION, or by default the one where the journal opens, into an empty file. */
    public static void write(OpenJournal open, @Nullable String at, FileChannel file, Consumer<String> warnings)
            throws IOException {
        Target target = open.target();
        Opening opening = open.opening();
        target.seek(at == null ? opening.position() : Positions.parse(at, target.start(), target.end()));
        Exit failure = target.position() == opening.position() ? opening.failure() : null;
        int signal = failure != null && failure.kind() == Exit.Kind.SIGNAL ? failure.value() : 0;
        CoreFile.write(target, failure != null ? opening.thread() : target.runningThread(), signal, file, warnings);
    }
}
