package dev.backstep.replay.eval;

import dev.backstep.arch.recipe.Flow;

/** What the evaluator keeps of a recipe. */
record Instruction(Routine routine, int length, int loggedBytes, boolean hasBulkData, Flow flow) {}
