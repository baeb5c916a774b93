package dev.backstep.replay.query;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.btrace.flow.Addresses;
import dev.backstep.btrace.flow.CodeBlock;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.flow.Trace;
import dev.backstep.btrace.history.FunctionNames;
import dev.backstep.btrace.search.HistoryTarget;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.CodePlace;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.values.Context;
import dev.backstep.journal.Journal;
import dev.backstep.replay.FullTarget;
import dev.backstep.replay.Replay;
import dev.backstep.replay.support.Cancellation;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;

/** What a query works with. It moves the target to look at frames and values, and puts it back when closed. */
public final class Inquiry implements AutoCloseable {
    /** How deep into system libraries the program's own call is looked for. */
    private static final int MAX_LIBRARY_FRAMES = 64;

    private static final int MAX_LIBRARY_BLOCKS = 20_000;

    private final Target target;
    private final HistoryTarget recorded;
    private final Symbols symbols;
    private final Cancellation cancellation;
    private final LongConsumer progress;
    private final FunctionNames names;
    private final long home;
    private final boolean threaded;

    /**
     * Starts on a stopped target that has a history.
     *
     * @param cancellation once it says so, the query ends with a {@code CancellationException}
     * @param progress hears of the positions that a long query reaches
     */
    public Inquiry(Target target, Symbols symbols, Cancellation cancellation, LongConsumer progress) {
        if (!(target.history().orElse(null) instanceof HistoryTarget history)) {
            throw new QueryException("Nothing has been recorded. Type \"record\" to start.");
        }
        this.target = target;
        this.recorded = history;
        this.symbols = symbols;
        this.cancellation = cancellation;
        this.progress = progress;
        names = new FunctionNames(history.recorded(), symbols);
        home = target.position();
        threaded = history.recorded().timeline().allThreads().size() > 1;
    }

    History history() {
        return recorded.recorded();
    }

    Journal journal() {
        return history().journal();
    }

    /** The position at which the question was asked. */
    long home() {
        return home;
    }

    /** Whether the recording has more than one thread. */
    public boolean isThreaded() {
        return threaded;
    }

    /** Reads a thread's memory as far as the journal's mode holds it. Moves the target. */
    Bytes read(int thread, long address, int length, long position) {
        target.seek(position);
        return target.read(history().timeline().processOf(thread), address, length);
    }

    boolean hasData() {
        return recorded instanceof FullTarget;
    }

    Replay replay() {
        if (recorded instanceof FullTarget full) {
            return full.replay();
        }
        throw new QueryException("A branch trace holds no data, so it cannot answer this. Record with --mode full.");
    }

    /** As {@link HistoryTarget#mayRun}. Any thread may ask. */
    boolean mayRun(int segment, Addresses addresses) {
        return recorded.mayRun(segment, addresses);
    }

    /** Words that limit a negative answer to what a trimmed journal holds. */
    String scope() {
        return journal().start() > 0
                ? " in the kept history, which starts at position " + journal().start()
                : "";
    }

    void check() {
        cancellation.check();
    }

    void reach(long position) {
        cancellation.check();
        progress.accept(position);
    }

    ModuleMap modules(int thread, long position) {
        return names.modules(thread, position);
    }

    /** Moves the target, so earlier contexts and stacks go stale. */
    Context context(int thread, long position) {
        target.seek(position);
        return Context.top(target, symbols, thread);
    }

    /** Moves the target. */
    Stack stack(int thread, long position) {
        target.seek(position);
        return Stack.of(target, symbols, thread);
    }

    /** May move the target. */
    Site site(int thread, long position) {
        long pc = history().pc(thread, position);
        ModuleMap modules = modules(thread, position);
        if (isInLibrary(modules, pc)) {
            String called = null;
            long entered = 0;
            Optional<Frame> next = Optional.of(stack(thread, position).top());
            for (int i = 0;
                    next.isPresent() && i < MAX_LIBRARY_FRAMES;
                    i++, next = next.get().caller()) {
                Frame frame = next.get();
                if (isOwn(frame)) {
                    long jump = tailCall(thread, position, entered, modules);
                    if (jump >= 0) {
                        Site from = plainSite(thread, jump, history().pc(thread, jump));
                        return new Site(position, thread, pc, from.function(), from.line(), called);
                    }
                    String function = frame.functionName().orElse("??");
                    return new Site(position, thread, pc, function, frame.line().orElse(null), called);
                }
                called = frame.functionName().orElse(called);
                entered = frame.canonicalFrameAddress().orElse(entered);
            }
        }
        return plainSite(thread, position, pc);
    }

    /**
     * A function that ends by jumping into a library has no frame, but control flow still shows the jump.
     *
     * @param cfa that of the outermost library frame
     * @return the position before the jump, or -1
     */
    private long tailCall(int thread, long position, long cfa, ModuleMap modules) {
        int left = MAX_LIBRARY_BLOCKS;
        for (long last = history().previousInstruction(thread, position); last >= 0 && left > 0 && hasData(); ) {
            History.ChunkAt at = Objects.requireNonNull(history().latestChunk(thread, last));
            Trace trace = at.segment().trace();
            for (int run = trace.runAt(last); run >= trace.firstRun(at.index()) && left-- > 0; run--) {
                CodeBlock block = trace.block(run);
                if (!isInLibrary(modules, block.address()) && !modules.isStub(block.address())) {
                    long jump = trace.position(run) + trace.length(run) - 1;
                    Architecture architecture = history().architecture();
                    boolean jumps = !block.flow().isCall() && block.flow() != Flow.RETURN;
                    long offset = architecture.convention().frameAtEntry().offset();
                    return jumps
                                    && architecture.registers().sp().value(replay().registers(thread, jump + 1))
                                                    + offset
                                            == cfa
                            ? jump
                            : -1;
                }
            }
            last = history().previousInstruction(thread, at.chunk().start());
        }
        return -1;
    }

    /** In a static program, the C library is the code that its debug information leaves out. */
    private static boolean isInLibrary(ModuleMap modules, long address) {
        return modules.moduleAt(address)
                .map(module -> module.isSystemLibrary()
                        || (module.hasDebugInfo()
                                && modules.lineAt(address).isEmpty()
                                && modules.functionAt(address).isEmpty()))
                .orElse(false);
    }

    /** The instruction's own function and line, even in a library. */
    Site plainSite(int thread, long position, long pc) {
        CodePlace place = modules(thread, position).describe(pc);
        return new Site(position, thread, pc, place.function() == null ? "??" : place.function(), place.line(), null);
    }

    /** Whether a frame is the program's, and no system library's. The start-up code that calls main is not. */
    public static boolean isOwn(Frame frame) {
        return frame.module().isPresent()
                && !isInLibrary(frame.modules(), frame.lookupPc())
                && !frame.functionName().orElse("").equals("_start");
    }

    /** The site of the last instruction that a thread ran before a position, or failing that of its next. */
    Site siteBefore(int thread, long position) {
        long previous = history().previousInstruction(thread, position);
        return site(thread, previous >= 0 ? previous : position);
    }

    @Override
    public void close() {
        if (target.position() != home) {
            target.seek(home);
        }
    }
}
