package dev.backstep.cli.dap;

import dev.backstep.cli.TerminalText;
import org.eclipse.lsp4j.debug.OutputEventArguments;
import org.eclipse.lsp4j.debug.services.IDebugProtocolClient;

/** The client, and whether it counts lines and columns from 0 or from 1. */
final class Editor {
    private final IDebugProtocolClient client;
    private int firstLine = 1;
    private int firstColumn = 1;

    Editor(IDebugProtocolClient client) {
        this.client = client;
    }

    IDebugProtocolClient client() {
        return client;
    }

    void countFrom(int line, int column) {
        firstLine = line;
        firstColumn = column;
    }

    int theirLine(int ours) {
        return ours - 1 + firstLine;
    }

    int ourLine(int theirs) {
        return theirs + 1 - firstLine;
    }

    int firstColumn() {
        return firstColumn;
    }

    /** Shows a line of our own in the debug console. Any thread may call it. */
    void say(String line) {
        output("console", line + "\n");
    }

    void output(String category, String text) {
        OutputEventArguments event = new OutputEventArguments();
        event.setCategory(category);
        event.setOutput(TerminalText.block(text));
        client.output(event);
    }
}
