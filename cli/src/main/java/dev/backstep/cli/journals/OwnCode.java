package dev.backstep.cli.journals;

import dev.backstep.btrace.compare.Comparison;
import dev.backstep.engine.frames.Frame;
import dev.backstep.replay.query.Inquiry;

/** Tells the program's own code, which is where a user is pointed, from that of the libraries. */
public final class OwnCode {
    private OwnCode() {}

    /** False in a system library, and in a standard library's templates and inline code. */
    public static boolean runsIn(Frame frame) {
        return Inquiry.isOwn(frame)
                && frame.line()
                        .filter(line -> Comparison.isLibrarySource(line.file()))
                        .isEmpty();
    }
}
