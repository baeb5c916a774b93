package dev.backstep.dwarf.model;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A function that has code: its out-of-line body, or one inlined copy. */
public interface Subprogram extends Scope {
    /** The qualified name without parameters, as a backtrace shows it: {@code ns::Shape::area}. */
    String name();

    /** The name with, in C++, its parameter types: {@code ns::Shape::area(int) const}. */
    String signature();

    @Nullable
    String linkageName();

    Language language();

    /** Of kind FUNCTION; its target is the result, which is UNKNOWN for an assembly routine. */
    Type type();

    /** The parameters in order, {@code this} included. */
    List<Variable> parameters();

    @Nullable
    SourceLine declaration();

    /**
     * The full names that a name may stand for here, innermost first: by the enclosing classes and namespaces, by
     * {@code using} and by namespace aliases.
     */
    List<String> meanings(String typed);

    /** True for the function where the program's own code begins, and so where a backtrace ends. */
    boolean isMain();

    boolean isInlined();

    /** For an inlined copy, the line that calls it. */
    @Nullable
    SourceLine callLine();

    /** The out-of-line function that this is, or is inlined into. */
    Subprogram outermost();

    /** Computes the run-time address that locals are placed from. */
    long frameBase(long pc, FrameState frame);

    /** The calls that the compiler described in the out-of-line function, those of inlined code included. */
    List<CallSite> callSites();

    /** True if {@link #callSites} is known to hold every tail call. */
    boolean listsAllTailCalls();

    /** True for a private function that clang optimised: it may have changed the signature, and does not say. */
    boolean mayChangeSignatureUnmarked();

    /** True if the variables' locations hold from the first instruction on, so that there is no prologue to skip. */
    boolean isValidFromEntry();
}
