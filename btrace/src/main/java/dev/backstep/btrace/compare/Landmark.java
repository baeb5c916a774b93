package dev.backstep.btrace.compare;

import dev.backstep.dwarf.model.SourceLine;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A place in the program's own code, named so that it does not depend on where the code was loaded. */
final class Landmark {
    /** What is compared. */
    sealed interface Name {}

    /** In a file that both runs have: an instruction. Equal files are given as one and the same object. */
    record Instruction(FileIdentity file, long offset) implements Name {}

    /** In a file that was built anew: a source line. */
    record Line(FunctionLines function, SourceLine line) implements Name {}

    /** In a file that was built anew without debug information: a whole function. */
    record Symbol(String name) implements Name {}

    /** Stands for a file's contents, without the cost of comparing them. */
    static final class FileIdentity {
        final ByteBuffer content;

        FileIdentity(ByteBuffer content) {
            this.content = content;
        }
    }

    private final Name name;
    private @Nullable Landmark twin;

    Landmark(Name name) {
        this.name = name;
    }

    /** Whether a landmark of the other run is the same place. */
    boolean matches(Landmark other) {
        if (other == twin) {
            return true;
        }
        boolean same = (name instanceof Line ours && other.name instanceof Line theirs)
                ? ours.function.corresponds(ours.line, theirs.function, theirs.line)
                : name.equals(other.name);
        if (same) {
            twin = other;
        }
        return same;
    }
}
