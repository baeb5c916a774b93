package dev.backstep.cli.report;

import dev.backstep.cli.Failures;
import dev.backstep.cli.journals.OwnCode;
import dev.backstep.cli.report.Report.FrameState;
import dev.backstep.cli.report.Report.Line;
import dev.backstep.cli.report.Report.Place;
import dev.backstep.cli.report.Report.ThreadState;
import dev.backstep.cli.report.Report.Variable;
import dev.backstep.cli.report.Report.Wait;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.NamedValue;
import dev.backstep.engine.values.PrintOptions;
import dev.backstep.engine.values.Value;
import dev.backstep.engine.values.ValuePrinter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes threads' stacks at the position where the debugger stands. */
final class Stacks {
    private static final int MAX_FRAMES = 64;
    private static final int MAX_VARIABLES = 40;
    private static final int MAX_VALUE_CHARACTERS = 400;
    private static final int MAX_LINE_CHARACTERS = 300;
    private static final int SOURCE_CONTEXT = 3;

    private final Debugger debugger;
    private final Secrets secrets;

    Stacks(Debugger debugger, Secrets secrets) {
        this.debugger = debugger;
        this.secrets = secrets;
    }

    List<Frame> frames(int thread) {
        return stack(thread).frames(MAX_FRAMES);
    }

    private Stack stack(int thread) {
        return Stack.of(debugger.target(), debugger.symbols(), thread);
    }

    /** Where the program's own code stands in a thread; else, where the thread does. */
    Place ownPlace(int thread) {
        if (!debugger.hasThread(thread)) {
            return Place.UNKNOWN;
        }
        List<Frame> frames = frames(thread);
        return Stream.concat(frames.stream().filter(OwnCode::runsIn), frames.stream())
                .findFirst()
                .map(Stacks::place)
                .orElse(Place.UNKNOWN);
    }

    private static Place place(Frame frame) {
        String function = frame.kind() == Frame.Kind.SIGNAL
                ? "<signal handler called>"
                : frame.functionName().orElse(null);
        return place(function, frame.line().orElse(null));
    }

    static Place place(@Nullable String function, @Nullable SourceLine line) {
        return line == null
                ? new Place(function, null, 0)
                : new Place(function, line.file().name(), line.line());
    }

    /** The innermost {@code detailed} frames of the program's own code get their source lines and locals. */
    ThreadState describe(ThreadInfo thread, int detailed, @Nullable Wait waiting) {
        int pid = debugger.target()
                .findProcess(thread.process())
                .map(ProcessInfo::pid)
                .orElse(0);
        List<FrameState> states = new ArrayList<>();
        String cut;
        try {
            Stack stack = stack(thread.number());
            int left = detailed;
            for (Frame frame : stack.frames(MAX_FRAMES)) {
                boolean full = left > 0 && OwnCode.runsIn(frame) && frame.line().isPresent();
                left -= full ? 1 : 0;
                states.add(describe(Context.of(debugger.target(), thread.number(), frame), full));
            }
            cut = stack.frame(MAX_FRAMES).isPresent()
                    ? "More frames follow."
                    : stack.stopReason().orElse(null);
        } catch (RuntimeException e) {
            cut = Failures.describe(e);
        }
        return new ThreadState(thread.number(), thread.tid(), pid, states, cut, waiting);
    }

    private FrameState describe(Context context, boolean full) {
        Frame frame = context.frame();
        ValuePrinter printer = new ValuePrinter(context, PrintOptions.DEFAULT);
        boolean hasData = context.target().kind() != Target.Kind.BRANCH_TRACE
                || context.target().position() == context.target().end();
        return new FrameState(
                frame.level(),
                frame.pc(),
                place(frame),
                frame.module()
                        .filter(module -> !module.isExecutable())
                        .map(LoadedModule::path)
                        .orElse(null),
                variables(FrameValues.arguments(context), full ? printer::printNested : printer::printBrief),
                full && hasData ? variables(FrameValues.locals(context), printer::printNested) : List.of(),
                full ? source(frame.line()) : List.of());
    }

    private List<Variable> variables(List<NamedValue> values, Function<Value, String> text) {
        return values.stream()
                .limit(MAX_VARIABLES)
                .map(each ->
                        new Variable(each.name(), cut(secrets.hideIn(text.apply(each.value())), MAX_VALUE_CHARACTERS)))
                .toList();
    }

    static String cut(String text, int limit) {
        return text.codePointCount(0, text.length()) <= limit
                ? text
                : text.substring(0, text.offsetByCodePoints(0, limit)) + "...";
    }

    private List<Line> source(Optional<SourceLine> line) {
        return line.flatMap(here -> debugger.symbols()
                        .sources()
                        .read(here.file())
                        .map(text -> IntStream.rangeClosed(
                                        Math.max(1, here.line() - SOURCE_CONTEXT),
                                        Math.min(text.lineCount(), here.line() + SOURCE_CONTEXT))
                                .mapToObj(number -> new Line(number, cut(text.line(number), MAX_LINE_CHARACTERS)))
                                .toList()))
                .orElse(List.of());
    }
}
