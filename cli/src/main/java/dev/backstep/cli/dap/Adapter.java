package dev.backstep.cli.dap;

import static dev.backstep.engine.target.Direction.BACKWARD;
import static dev.backstep.engine.target.Direction.FORWARD;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.Failures;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.control.Motion;
import dev.backstep.engine.target.Direction;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.lsp4j.debug.Capabilities;
import org.eclipse.lsp4j.debug.CompletionsArguments;
import org.eclipse.lsp4j.debug.CompletionsResponse;
import org.eclipse.lsp4j.debug.ConfigurationDoneArguments;
import org.eclipse.lsp4j.debug.ContinueArguments;
import org.eclipse.lsp4j.debug.ContinueResponse;
import org.eclipse.lsp4j.debug.DataBreakpointInfoArguments;
import org.eclipse.lsp4j.debug.DataBreakpointInfoResponse;
import org.eclipse.lsp4j.debug.DisassembleArguments;
import org.eclipse.lsp4j.debug.DisassembleResponse;
import org.eclipse.lsp4j.debug.DisconnectArguments;
import org.eclipse.lsp4j.debug.EvaluateArguments;
import org.eclipse.lsp4j.debug.EvaluateResponse;
import org.eclipse.lsp4j.debug.InitializeRequestArguments;
import org.eclipse.lsp4j.debug.NextArguments;
import org.eclipse.lsp4j.debug.PauseArguments;
import org.eclipse.lsp4j.debug.ReadMemoryArguments;
import org.eclipse.lsp4j.debug.ReadMemoryResponse;
import org.eclipse.lsp4j.debug.ReverseContinueArguments;
import org.eclipse.lsp4j.debug.ScopesArguments;
import org.eclipse.lsp4j.debug.ScopesResponse;
import org.eclipse.lsp4j.debug.SetBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetBreakpointsResponse;
import org.eclipse.lsp4j.debug.SetDataBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetDataBreakpointsResponse;
import org.eclipse.lsp4j.debug.SetExceptionBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetExceptionBreakpointsResponse;
import org.eclipse.lsp4j.debug.SetFunctionBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetFunctionBreakpointsResponse;
import org.eclipse.lsp4j.debug.SetInstructionBreakpointsArguments;
import org.eclipse.lsp4j.debug.SetInstructionBreakpointsResponse;
import org.eclipse.lsp4j.debug.SourceArguments;
import org.eclipse.lsp4j.debug.SourceResponse;
import org.eclipse.lsp4j.debug.StackTraceArguments;
import org.eclipse.lsp4j.debug.StackTraceResponse;
import org.eclipse.lsp4j.debug.StepBackArguments;
import org.eclipse.lsp4j.debug.StepInArguments;
import org.eclipse.lsp4j.debug.StepOutArguments;
import org.eclipse.lsp4j.debug.SteppingGranularity;
import org.eclipse.lsp4j.debug.TerminateArguments;
import org.eclipse.lsp4j.debug.TerminatedEventArguments;
import org.eclipse.lsp4j.debug.ThreadsResponse;
import org.eclipse.lsp4j.debug.VariablesArguments;
import org.eclipse.lsp4j.debug.VariablesResponse;
import org.eclipse.lsp4j.debug.services.IDebugProtocolServer;
import org.jspecify.annotations.Nullable;

/** The requests of the protocol, each handed to the part that answers it. All run on the debugger's thread. */
public final class Adapter implements IDebugProtocolServer, AutoCloseable {
    private final Connection connection;
    private final Console console;
    private final CompletableFuture<Void> launched = new CompletableFuture<>();
    private @Nullable Editor editor;
    private @Nullable BreakpointRequests breakpoints;
    private @Nullable Debuggee debuggee;
    private @Nullable StopReporter reporter;
    private boolean showsProgress;
    private boolean configured;
    private boolean stopsOnEntry;

    Adapter(Connection connection, Console console) {
        this.connection = connection;
        this.console = console;
    }

    void connect(Editor client) {
        editor = client;
        breakpoints = new BreakpointRequests(client);
    }

    @Override
    public CompletableFuture<Capabilities> initialize(InitializeRequestArguments arguments) {
        editor().countFrom(
                        Boolean.FALSE.equals(arguments.getLinesStartAt1()) ? 0 : 1,
                        Boolean.FALSE.equals(arguments.getColumnsStartAt1()) ? 0 : 1);
        showsProgress = Boolean.TRUE.equals(arguments.getSupportsProgressReporting());
        connection.afterAnswer(editor().client()::initialized);
        return completedFuture(capabilities());
    }

    /** Opens the journal at once, so that breakpoints can be checked, but answers only when they have all been set. */
    @Override
    public CompletableFuture<Void> launch(Map<String, Object> attributes) {
        if (debuggee != null) {
            throw new CommandFailure("A program has been launched already.");
        }
        LaunchArguments arguments = new LaunchArguments(Objects.requireNonNullElse(attributes, Map.of()));
        try {
            debuggee = Debuggee.launch(arguments, console, editor());
        } catch (IOException e) {
            throw new CommandFailure(Failures.describe(e));
        }
        Debuggee opened = debuggee;
        stopsOnEntry = arguments.isOn("stopOnEntry");
        connection.attach(opened.debugger.loop(), opened.console::interrupt);

        reporter = new StopReporter(opened, editor(), breakpoints(), showsProgress);
        opened.debugger.addListener(reporter);
        breakpoints().bindTo(opened);
        connection.afterAnswer(this::beginIfReady);
        return launched;
    }

    @Override
    public CompletableFuture<Void> attach(Map<String, Object> attributes) {
        throw new CommandFailure("backstep takes launch requests only. To attach, use: backstep record --pid PID");
    }

    @Override
    public CompletableFuture<Void> configurationDone(ConfigurationDoneArguments arguments) {
        configured = true;
        connection.afterAnswer(this::beginIfReady);
        return done();
    }

    @Override
    public CompletableFuture<Void> disconnect(DisconnectArguments arguments) {
        connection.afterAnswer(connection::close);
        return done();
    }

    @Override
    public CompletableFuture<Void> terminate(TerminateArguments arguments) {
        connection.afterAnswer(() -> editor().client().terminated(new TerminatedEventArguments()));
        return done();
    }

    @Override
    public CompletableFuture<SetBreakpointsResponse> setBreakpoints(SetBreakpointsArguments arguments) {
        return whilePaused(() -> {
            SetBreakpointsResponse response = new SetBreakpointsResponse();
            response.setBreakpoints(breakpoints().setLines(arguments));
            return response;
        });
    }

    @Override
    public CompletableFuture<SetFunctionBreakpointsResponse> setFunctionBreakpoints(
            SetFunctionBreakpointsArguments arguments) {
        return whilePaused(() -> {
            SetFunctionBreakpointsResponse response = new SetFunctionBreakpointsResponse();
            response.setBreakpoints(breakpoints().setFunctions(arguments));
            return response;
        });
    }

    @Override
    public CompletableFuture<SetInstructionBreakpointsResponse> setInstructionBreakpoints(
            SetInstructionBreakpointsArguments arguments) {
        return whilePaused(() -> {
            SetInstructionBreakpointsResponse response = new SetInstructionBreakpointsResponse();
            response.setBreakpoints(breakpoints().setInstructions(arguments));
            return response;
        });
    }

    @Override
    public CompletableFuture<SetDataBreakpointsResponse> setDataBreakpoints(SetDataBreakpointsArguments arguments) {
        return whilePaused(() -> {
            SetDataBreakpointsResponse response = new SetDataBreakpointsResponse();
            response.setBreakpoints(breakpoints().setData(arguments));
            return response;
        });
    }

    @Override
    public CompletableFuture<SetExceptionBreakpointsResponse> setExceptionBreakpoints(
            SetExceptionBreakpointsArguments arguments) {
        return completedFuture(new SetExceptionBreakpointsResponse());
    }

    @Override
    public CompletableFuture<DataBreakpointInfoResponse> dataBreakpointInfo(DataBreakpointInfoArguments arguments) {
        return ask(in -> breakpoints().describeData(in, arguments));
    }

    @Override
    public CompletableFuture<ContinueResponse> continue_(ContinueArguments arguments) {
        ContinueResponse response = new ContinueResponse();
        response.setAllThreadsContinued(true);
        return move(arguments.getThreadId(), Motion.Kind.CONTINUE, FORWARD).thenApply(unused -> response);
    }

    @Override
    public CompletableFuture<Void> reverseContinue(ReverseContinueArguments arguments) {
        return move(arguments.getThreadId(), Motion.Kind.CONTINUE, BACKWARD);
    }

    @Override
    public CompletableFuture<Void> next(NextArguments arguments) {
        return move(arguments.getThreadId(), over(arguments.getGranularity()), FORWARD);
    }

    @Override
    public CompletableFuture<Void> stepBack(StepBackArguments arguments) {
        return move(arguments.getThreadId(), over(arguments.getGranularity()), BACKWARD);
    }

    @Override
    public CompletableFuture<Void> stepIn(StepInArguments arguments) {
        return move(
                arguments.getThreadId(),
                arguments.getGranularity() == SteppingGranularity.INSTRUCTION
                        ? Motion.Kind.STEP_INSTRUCTION
                        : Motion.Kind.STEP,
                FORWARD);
    }

    @Override
    public CompletableFuture<Void> stepOut(StepOutArguments arguments) {
        return move(arguments.getThreadId(), Motion.Kind.FINISH, FORWARD);
    }

    /** The connection has interrupted already, but perhaps before the move that this is meant for had begun. */
    @Override
    public CompletableFuture<Void> pause(PauseArguments arguments) {
        debuggee().debugger.interrupt();
        return done();
    }

    @Override
    public CompletableFuture<ThreadsResponse> threads() {
        ThreadsResponse none = new ThreadsResponse();
        none.setThreads(new org.eclipse.lsp4j.debug.Thread[0]);
        return debuggee == null ? completedFuture(none) : ask(in -> in.stacks.threads());
    }

    @Override
    public CompletableFuture<StackTraceResponse> stackTrace(StackTraceArguments arguments) {
        return ask(in -> in.stacks.stackTrace(arguments));
    }

    @Override
    public CompletableFuture<ScopesResponse> scopes(ScopesArguments arguments) {
        return ask(in -> in.variables.scopes(in.stacks.context(arguments.getFrameId())));
    }

    @Override
    public CompletableFuture<VariablesResponse> variables(VariablesArguments arguments) {
        return ask(in -> in.variables.variables(arguments));
    }

    @Override
    public CompletableFuture<EvaluateResponse> evaluate(EvaluateArguments arguments) {
        EvaluateResponse response = stopped().console.evaluate(arguments);
        if (debuggee().console.wantsToQuit()) {
            connection.afterAnswer(() -> editor().client().terminated(new TerminatedEventArguments()));
        }
        return completedFuture(response);
    }

    @Override
    public CompletableFuture<CompletionsResponse> completions(CompletionsArguments arguments) {
        return ask(in -> in.console.complete(arguments));
    }

    @Override
    public CompletableFuture<SourceResponse> source(SourceArguments arguments) {
        return ask(in -> in.sources.content(arguments));
    }

    @Override
    public CompletableFuture<ReadMemoryResponse> readMemory(ReadMemoryArguments arguments) {
        return ask(in -> in.memory.read(arguments));
    }

    @Override
    public CompletableFuture<DisassembleResponse> disassemble(DisassembleArguments arguments) {
        return ask(in -> in.memory.disassemble(arguments));
    }

    @Override
    public void close() {
        if (debuggee != null) {
            debuggee.close();
        }
    }

    private static Capabilities capabilities() {
        Capabilities can = new Capabilities();
        can.setSupportsConfigurationDoneRequest(true);
        can.setSupportsStepBack(true);
        can.setSupportsSteppingGranularity(true);
        can.setSupportsFunctionBreakpoints(true);
        can.setSupportsConditionalBreakpoints(true);
        can.setSupportsHitConditionalBreakpoints(true);
        can.setSupportsLogPoints(true);
        can.setSupportsDataBreakpoints(true);
        can.setSupportsInstructionBreakpoints(true);
        can.setSupportsDelayedStackTraceLoading(true);
        can.setSupportsEvaluateForHovers(true);
        can.setSupportsValueFormattingOptions(true);
        can.setSupportsCompletionsRequest(true);
        can.setSupportsReadMemoryRequest(true);
        can.setSupportsDisassembleRequest(true);
        return can;
    }

    private void beginIfReady() {
        if (configured && reporter != null && launched.complete(null)) {
            if (stopsOnEntry) {
                reporter.stoppedFor("entry");
            } else {
                perform(Motion.of(Motion.Kind.CONTINUE, FORWARD));
            }
        }
    }

    private static Motion.Kind over(@Nullable SteppingGranularity granularity) {
        return granularity == SteppingGranularity.INSTRUCTION ? Motion.Kind.NEXT_INSTRUCTION : Motion.Kind.NEXT;
    }

    private CompletableFuture<Void> move(int thread, Motion.Kind kind, Direction direction) {
        Debugger debugger = stopped().debugger;
        debugger.selectThread(kind == Motion.Kind.CONTINUE && !debugger.hasThread(thread) ? debugger.thread() : thread);
        connection.afterAnswer(() -> perform(Motion.of(kind, direction)));
        return done();
    }

    /** The editor has been told that the program runs, so it must hear of a stop whatever happens. */
    private void perform(Motion motion) {
        try {
            debuggee().debugger.move(motion);
        } catch (RuntimeException e) {
            editor().say(Failures.describe(e));
            Objects.requireNonNull(reporter).stoppedFor("pause");
        }
    }

    private <T> CompletableFuture<T> ask(Function<Debuggee, T> question) {
        return whilePaused(() -> question.apply(debuggee()));
    }

    /** Answers at once, or during a move in a short pause of it. */
    private <T> CompletableFuture<T> whilePaused(Supplier<T> work) {
        CompletableFuture<T> answer = new CompletableFuture<>();
        Runnable task = () -> {
            try {
                answer.complete(work.get());
            } catch (RuntimeException e) {
                answer.completeExceptionally(e);
            }
        };
        if (debuggee == null) {
            task.run();
        } else {
            debuggee.debugger.whilePaused(task);
        }
        return answer;
    }

    private static CompletableFuture<Void> done() {
        return completedFuture(null);
    }

    private Debuggee stopped() {
        if (debuggee().debugger.isRunning()) {
            throw new CommandFailure("The program is running: pause it first.");
        }
        return debuggee();
    }

    private Debuggee debuggee() {
        if (debuggee == null) {
            throw new CommandFailure("Nothing has been launched yet.");
        }
        return debuggee;
    }

    private Editor editor() {
        return Objects.requireNonNull(editor);
    }

    private BreakpointRequests breakpoints() {
        return Objects.requireNonNull(breakpoints);
    }
}
