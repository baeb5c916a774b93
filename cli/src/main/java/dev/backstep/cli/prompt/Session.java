package dev.backstep.cli.prompt;

import dev.backstep.cli.Failures;
import dev.backstep.cli.TerminalText;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Stop;
import dev.backstep.engine.target.Target;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs prompt commands on a debugger, for the terminal, a script, an editor's console or a test. */
public final class Session {
    private static final int MAX_NESTING = 64;

    private final Debugger debugger;
    private final Consumer<String> err;
    private final Map<Class<?>, Object> states = new HashMap<>();
    private final List<Runnable> stopHooks = new ArrayList<>();
    private volatile Consumer<String> out;
    private Style style = Style.PLAIN;
    private LongConsumer progress = position -> {};
    private BooleanSupplier readerHasGone = () -> false;
    private volatile boolean interrupted;
    private volatile int depth;
    private String repeat = "";
    private @Nullable Block block;
    private boolean ended;
    private int exitCode = -1;

    /** Lines being gathered up to an {@code end}. */
    private record Block(List<String> lines, Consumer<List<String>> use) {}

    /** Both streams are given text that is safe for a terminal, with its line ends. */
    public Session(Debugger debugger, Consumer<String> out, Consumer<String> err) {
        this.debugger = debugger;
        this.out = out;
        this.err = err;
        debugger.addListener(new Debugger.Listener() {

            @Override
            public void progressed(long position) {
                progress(position);
            }

            // Another front end may move the same debugger, and reports its own moves.
            @Override
            public void logged(String text) {
                if (depth > 0) {
                    print(text);
                }
            }
        });
    }

    public Debugger debugger() {
        return debugger;
    }

    /** Runs one line, shows its error if it fails, and says whether it succeeded. */
    public boolean execute(String line) {
        try {
            run(line);
            return true;
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
            if (System.getenv("BACKSTEP_TRACE") != null) {
                e.printStackTrace();
            }
            warn(Failures.describe(e));
            return false;
        }
    }

    /** Runs one line, and returns what it printed. Throws if it fails. */
    public String capture(String line) {
        Consumer<String> usual = out;
        StringBuilder text = new StringBuilder();
        out = text::append;
        try {
            run(line);
        } finally {
            out = usual;
        }
        return text.toString();
    }

    /** Runs one line. Throws if it fails. */
    public void run(String line) {
        String text = line.strip();
        if (block != null) {
            gather(block, text);
            return;
        }
        if (text.isEmpty() || text.startsWith("#")) {
            return;
        }
        if (depth == 0) {
            interrupted = false;
            repeat = "";
        } else if (depth > MAX_NESTING) {
            throw new CommandError("Command files are nested more than " + MAX_NESTING + " deep.");
        }
        checkInterrupt();
        CommandTable.Match match = Commands.TABLE.find(text);
        int outer = depth;
        if (match.command().repeats() && outer == 0) {
            repeat = text;
        }
        depth = outer + 1;
        try {
            match.command().handler().run(this, match.arguments());
            state(BreakpointScripts.class, BreakpointScripts::new).runDue(this);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            depth = outer;
        }
    }

    public void print(String text) {
        out.accept(TerminalText.block(text));
    }

    public void println(String line) {
        print(line + "\n");
    }

    public void warn(String line) {
        err.accept(TerminalText.block(line) + "\n");
    }

    /** Ends the running command soon. Any thread may call it. */
    public void interrupt() {
        interrupted = true;
        debugger.interrupt();
    }

    /** Any thread may ask. */
    public boolean isInterrupted() {
        return interrupted || readerHasGone.getAsBoolean();
    }

    /** For long loops: throws after Ctrl-C, or once nobody reads the output. */
    public void checkInterrupt() {
        if (isInterrupted()) {
            throw new CommandError("Quit");
        }
    }

    /** Shows how far a long search has got, if there is a terminal. */
    public void progress(long position) {
        progress.accept(position);
    }

    /** Sets what Enter runs next. */
    public void repeatAs(String line) {
        if (depth <= 1) {
            repeat = line;
        }
    }

    /** The session's one object of a type, in which a group of commands keeps its state. */
    public <T> T state(Class<T> type, Supplier<T> create) {
        Object state = states.get(type);
        if (state == null) {
            state = create.get();
            states.put(type, state);
        }
        return type.cast(state);
    }

    public void afterEachStop(Runnable hook) {
        stopHooks.add(hook);
    }

    /** Jumps to a position, and shows where that is. */
    public void goTo(long position) {
        report(debugger.goTo(position));
    }

    /** The target that holds the recorded history. */
    public Target history() {
        return debugger.target()
                .history()
                .orElseThrow(() -> new CommandError("Nothing has been recorded. Type \"record\" to start."));
    }

    /** An address with its symbol: {@code 0x401136 <main+4>}. */
    public String label(long address) {
        return "0x" + Long.toHexString(address)
                + debugger.modules().label(address).map(l -> " <" + l + ">").orElse("");
    }

    /** Whether {@code quit} was typed. */
    public boolean hasEnded() {
        return ended;
    }

    /** Shows a stop, and lines up the commands of the breakpoints that it hit. */
    void report(Stop stop) {
        state(Listing.class, Listing::new).forget();
        if (state(BreakpointScripts.class, BreakpointScripts::new).lineUp(stop)) {
            new StopPrinter(this).print(stop);
            if (!debugger.isGone()) {
                stopHooks.forEach(Runnable::run);
            }
        }
    }

    /** Prints a line whose parts have been through {@link #style}. */
    void printStyled(String line) {
        out.accept(line + "\n");
    }

    Style style() {
        return style;
    }

    void useTerminal(Style colours, LongConsumer showProgress) {
        style = colours;
        progress = showProgress;
    }

    void stopWhen(BooleanSupplier outputIsClosed) {
        readerHasGone = outputIsClosed;
    }

    String repetition() {
        return repeat;
    }

    void gatherBlock(Consumer<List<String>> use) {
        block = new Block(new ArrayList<>(), use);
    }

    boolean isGathering() {
        return block != null;
    }

    void abandonBlock() {
        block = null;
    }

    /** A code of -1 leaves the choice to the subcommand. */
    void end(int code) {
        ended = true;
        exitCode = code;
    }

    int exitCode() {
        return exitCode;
    }

    private void gather(Block open, String line) {
        if (line.equals("end") && ScriptCommands.depthAfter(open.lines()) == 0) {
            block = null;
            open.use().accept(open.lines());
        } else if (!line.isEmpty()) {
            open.lines().add(line);
        }
    }
}
