package dev.backstep.engine.expr;

import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Value;

/** A parsed expression or part of one. */
interface Node {
    Value evaluate(Evaluation evaluation);

    /** Where an expression is evaluated, and what its names mean there. */
    record Evaluation(Context context, Names names, Workspace workspace) {
        Evaluation forTypesOnly() {
            return new Evaluation(context.forTypesOnly(), names, workspace);
        }
    }

    /** A name from the program. {@code file} is empty unless it was written {@code 'file'::name}. */
    record Name(String file, String name) implements Node {
        @Override
        public Value evaluate(Evaluation evaluation) {
            return evaluation.names().bind(this).checked(name, evaluation.context());
        }
    }

    record Convenience(String name) implements Node {
        @Override
        public Value evaluate(Evaluation evaluation) {
            return evaluation.workspace().get(name, evaluation.context());
        }
    }

    /** {@code $N} if the number is positive, else {@code $$N}. */
    record History(int number) implements Node {
        @Override
        public Value evaluate(Evaluation evaluation) {
            return number > 0
                    ? evaluation.workspace().numbered(number, evaluation.context())
                    : evaluation.workspace().back(-number, evaluation.context());
        }
    }
}
