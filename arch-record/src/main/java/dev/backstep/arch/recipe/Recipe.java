package dev.backstep.arch.recipe;

import java.util.Arrays;
import java.util.List;

/**
 * One instruction's bytes and effects, wherever it is placed. Steps are evaluated in order, and keep these rules:
 *
 * <ul>
 *   <li>No register word is read after it was set, so a step that sets one can take effect at once.
 *   <li>Every {@link Op#LOAD} comes before the first capture, bulk step or store, so that a recorder can evaluate that
 *       far, run the instruction, and evaluate the rest.
 * </ul>
 *
 * <p>Running a block logs its id (4 bytes, little-endian), then the logged steps of its instructions in order, then for
 * each bulk step a length (4 bytes, little-endian) and that much data. An instruction with bulk data ends its block.
 * The data may be shorter than the step's length where memory could not be read; the rest is unknown.
 */
public final class Recipe {
    private final byte[] code;
    private final Flow flow;
    private final List<Step> steps;
    private final int loggedBytes;
    private final int bulkSteps;

    public Recipe(byte[] code, Flow flow, List<Step> steps) {
        this.code = code;
        this.flow = flow;
        this.steps = List.copyOf(steps);
        int logged = 0;
        int bulk = 0;
        for (Step step : steps) {
            logged += step.op().isLogged() ? step.size() : 0;
            bulk += step.op().hasBulkData() ? 1 : 0;
        }
        this.loggedBytes = logged;
        this.bulkSteps = bulk;
    }

    /** The instruction's encoding. Callers must not change it. */
    public byte[] code() {
        return code;
    }

    public int length() {
        return code.length;
    }

    public Flow flow() {
        return flow;
    }

    /** Empty in a branch trace. */
    public List<Step> steps() {
        return steps;
    }

    /** How much of the log the instruction takes, bulk data aside. */
    public int loggedBytes() {
        return loggedBytes;
    }

    public int bulkSteps() {
        return bulkSteps;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Recipe that
                && Arrays.equals(code, that.code)
                && flow == that.flow
                && steps.equals(that.steps);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(code) * 31 + steps.size();
    }
}
