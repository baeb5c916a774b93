package dev.backstep.cli.dap;

import dev.backstep.cli.prompt.Commands;
import dev.backstep.cli.prompt.Completions;
import dev.backstep.cli.prompt.Session;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValueException;
import java.util.Optional;
import org.eclipse.lsp4j.debug.CompletionItem;
import org.eclipse.lsp4j.debug.CompletionsArguments;
import org.eclipse.lsp4j.debug.CompletionsResponse;
import org.eclipse.lsp4j.debug.EvaluateArguments;
import org.eclipse.lsp4j.debug.EvaluateResponse;

/** Expressions, and in the editor's debug console prompt commands too. */
final class DebugConsole {
    /** A longer answer is sent in pieces, as output. */
    private static final int MAX_ANSWER_CHARS = 1 << 16;

    private final Editor editor;
    private final StackRequests stacks;
    private final VariableRequests variables;
    private final Session session;
    private final StringBuilder answer = new StringBuilder();
    private volatile boolean busy;

    DebugConsole(Debugger debugger, Editor editor, StackRequests stacks, VariableRequests variables) {
        this.editor = editor;
        this.stacks = stacks;
        this.variables = variables;
        this.session = new Session(debugger, this::collect, this::collect);
    }

    /** Ends the running command or move. Any thread may call it. */
    void interrupt() {
        session.interrupt();
    }

    /** Whether a prompt command is running. Any thread may ask. */
    boolean isBusy() {
        return busy;
    }

    boolean wantsToQuit() {
        return session.hasEnded();
    }

    EvaluateResponse evaluate(EvaluateArguments arguments) {
        Context context = stacks.context(arguments.getFrameId());
        String text = arguments.getExpression().strip();
        Optional<Value> value = "repl".equals(arguments.getContext()) && startsWithCommand(text)
                ? asVariable(text, context)
                : Optional.of(variables.evaluate(text, context));
        if (value.isPresent()) {
            return variables.result(context, value.get(), arguments.getFormat());
        }
        stacks.select(context);
        EvaluateResponse response = new EvaluateResponse();
        response.setResult(run(text).stripTrailing());
        return response;
    }

    /** Runs a prompt command, and returns what it printed. */
    String run(String command) {
        busy = true;
        try {
            session.run(command);
            return answer.toString();
        } catch (RuntimeException e) {
            spill();
            throw e;
        } finally {
            busy = false;
            answer.setLength(0);
        }
    }

    CompletionsResponse complete(CompletionsArguments arguments) {
        String text = arguments.getText();
        String typed =
                text.substring(0, Math.max(0, Math.min(text.length(), arguments.getColumn() - editor.firstColumn())));
        CompletionsResponse response = new CompletionsResponse();
        response.setTargets(Completions.of(session, typed).stream()
                .map(word -> {
                    CompletionItem item = new CompletionItem();
                    item.setLabel(word);
                    item.setLength(typed.length() - Completions.wordStart(typed));
                    return item;
                })
                .toArray(CompletionItem[]::new));
        return response;
    }

    private static boolean startsWithCommand(String text) {
        String word = text.split("[\\s/]", 2)[0];
        return word.matches("[a-z][a-z-]*")
                && (Commands.TABLE.named(word) != null
                        || !Commands.TABLE.nextWords(word, "").isEmpty());
    }

    /** Many variables are named like commands (n, i, next), and asking for one must not move. */
    private Optional<Value> asVariable(String text, Context context) {
        String word = text.split("\\W", 2)[0];
        if (context.frame().local(word).isEmpty()
                && context.frame()
                        .modules()
                        .variable(word, context.frame().lookupPc())
                        .filter(global -> !global.module().isSystemLibrary())
                        .isEmpty()) {
            return Optional.empty();
        }
        try {
            return Optional.of(variables.evaluate(text, context));
        } catch (ValueException noExpression) {
            return Optional.empty();
        }
    }

    private void collect(String text) {
        answer.append(text);
        if (answer.length() > MAX_ANSWER_CHARS) {
            spill();
        }
    }

    private void spill() {
        if (answer.length() > 0) {
            editor.output("console", answer.toString());
            answer.setLength(0);
        }
    }
}
