package dev.backstep.cli.dap;

import dev.backstep.cli.TerminalText;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.target.ProcessInfo;
import dev.backstep.engine.target.ThreadInfo;
import dev.backstep.engine.values.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.eclipse.lsp4j.debug.StackFrame;
import org.eclipse.lsp4j.debug.StackFramePresentationHint;
import org.eclipse.lsp4j.debug.StackTraceArguments;
import org.eclipse.lsp4j.debug.StackTraceResponse;
import org.eclipse.lsp4j.debug.ThreadsResponse;
import org.jspecify.annotations.Nullable;

/** Threads and their stacks. */
final class StackRequests {
    /** The most frames in one answer; an editor asks for more as the user scrolls. */
    private static final int MAX_FRAMES = 1000;

    private final Debugger debugger;
    private final Editor editor;
    private final SourceRequests sources;
    private final Handles<Context> frames;

    StackRequests(Debugger debugger, Editor editor, SourceRequests sources) {
        this.debugger = debugger;
        this.editor = editor;
        this.sources = sources;
        this.frames = new Handles<>(debugger);
    }

    /** The frame that the editor means, or with no id the selected one. */
    Context context(@Nullable Integer frameId) {
        return frameId == null ? debugger.context() : frames.get(frameId);
    }

    /** Makes a frame the one that console commands and watchpoints see. */
    void select(Context context) {
        debugger.selectThread(context.thread());
        debugger.selectFrame(context.frame().level());
    }

    @SuppressWarnings("UnnecessarilyFullyQualified") // It is not java.lang.Thread.
    ThreadsResponse threads() {
        List<org.eclipse.lsp4j.debug.Thread> threads = new ArrayList<>();
        for (ProcessInfo process : debugger.target().processes()) {
            String program = process.executable().substring(process.executable().lastIndexOf('/') + 1);
            for (ThreadInfo info : debugger.target().threads()) {
                if (info.process() == process.number()) {
                    var thread = new org.eclipse.lsp4j.debug.Thread();
                    thread.setId(info.number());
                    thread.setName(
                            "Thread " + info.number() + " (" + TerminalText.line(program) + " " + info.tid() + ")");
                    threads.add(thread);
                }
            }
        }
        ThreadsResponse response = new ThreadsResponse();
        response.setThreads(threads.toArray(org.eclipse.lsp4j.debug.Thread[]::new));
        return response;
    }

    StackTraceResponse stackTrace(StackTraceArguments arguments) {
        int thread = arguments.getThreadId();
        debugger.processOf(thread);
        int start =
                Math.min(Math.max(0, Objects.requireNonNullElse(arguments.getStartFrame(), 0)), Integer.MAX_VALUE / 2);
        int levels = Objects.requireNonNullElse(arguments.getLevels(), 0);
        int count = levels <= 0 ? MAX_FRAMES : Math.min(levels, MAX_FRAMES);
        List<Frame> found = debugger.stack(thread).frames(start + count + 1);
        StackTraceResponse response = new StackTraceResponse();
        response.setStackFrames(found.stream()
                .skip(start)
                .limit(count)
                .map(frame -> describe(thread, frame))
                .toArray(StackFrame[]::new));
        // A total that is too high makes the editor ask again.
        response.setTotalFrames(found.size() > start + count ? start + 2 * count : found.size());
        return response;
    }

    private StackFrame describe(int thread, Frame frame) {
        StackFrame described = new StackFrame();
        String address = MemoryRequests.reference(frame.pc());
        described.setId(frames.add(Context.of(debugger.target(), thread, frame)));
        described.setName(
                frame.kind() == Frame.Kind.SIGNAL
                        ? "<signal handler called>"
                        : TerminalText.line(frame.functionName().orElse(address)));
        described.setInstructionPointerReference(address);
        frame.line()
                .ifPresentOrElse(
                        line -> {
                            described.setSource(sources.describe(line.file()));
                            described.setLine(editor.theirLine(line.line()));
                            described.setColumn(editor.firstColumn());
                        },
                        () -> described.setPresentationHint(StackFramePresentationHint.SUBTLE));
        return described;
    }
}
