package dev.backstep.engine.values;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.Placement;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedSymbol;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * An optimiser that sees all of a function's callers leaves out a result that none of them needs, and the debug
 * information still declares it. Such a function's result is certain only where its caller goes on to read it.
 */
final class DroppedResults {
    /** gcc's copies with a changed signature, and the parts into which clang cuts a coroutine. */
    private static final Pattern REWRITTEN = Pattern.compile("\\.(isra|resume|destroy|cleanup)\\b");

    private static final int MAX_INSTRUCTIONS = 200;

    private DroppedResults() {}

    /** Whether the symbol says that the function is no longer called as it was declared. */
    static boolean isRewritten(Context context, LoadedFunction function) {
        return context.modules()
                .symbolAt(function.entry())
                .map(LoadedSymbol::linkageName)
                .filter(name -> REWRITTEN.matcher(name).find())
                .isPresent();
    }

    /** Whether the place of a result may hold something else, just after the return. */
    static boolean isInDoubt(Context context, LoadedFunction function, Placement placement) {
        boolean rewritten = isRewritten(context, function);
        if (!(placement instanceof Placement.InRegisters held)) {
            return rewritten;
        }
        return (rewritten || function.function().mayChangeSignatureUnmarked())
                && !held.pieces().stream()
                        .allMatch(piece -> isRead(context, piece.register().word()));
    }

    /** Whether some path from here reads a register word before it sets it, calls or returns. */
    private static boolean isRead(Context context, int word) {
        Architecture architecture = context.architecture();
        Decoder decoder = architecture.decoder();
        Set<Long> seen = new HashSet<>();
        Deque<Long> pending = new ArrayDeque<>(List.of(context.frame().pc()));
        while (!pending.isEmpty() && seen.size() < MAX_INSTRUCTIONS) {
            long pc = pending.remove();
            byte[] code = context.modules()
                    .moduleAt(pc)
                    .map(module -> module.code(pc, architecture.maxInstructionBytes()))
                    .orElse(new byte[0]);
            Decoder.Decoded decoded =
                    code.length > 0 && seen.add(pc) ? decoder.decode(code, 0, Decoder.State.NONE) : null;
            if (decoded == null) {
                continue;
            }
            Recipe recipe = decoded.recipe();
            if (has(recipe.steps(), Op.READ, word)) {
                return true;
            }
            Flow flow = recipe.flow();
            if (flow == Flow.JUMP || flow == Flow.BRANCH) {
                pending.add(pc + decoded.operand());
            }
            if ((flow == Flow.NEXT || flow == Flow.BRANCH)
                    && !has(recipe.steps(), Op.SET, word)
                    && !has(recipe.steps(), Op.CAPTURE, word)) {
                pending.add(pc + recipe.length());
            }
        }
        return false;
    }

    private static boolean has(List<Step> steps, Op op, int word) {
        return steps.stream().anyMatch(step -> step.op() == op && step.k() == word);
    }
}
