package dev.backstep.btrace.history;

import dev.backstep.btrace.calls.Activation;
import dev.backstep.btrace.calls.CallStacks;
import dev.backstep.btrace.calls.StackChanges;
import dev.backstep.btrace.flow.LoadedSegment;
import dev.backstep.btrace.flow.LogWalker;
import dev.backstep.btrace.history.FunctionNames.Function;
import dev.backstep.journal.Chunk;
import java.util.function.Consumer;

/** Consecutive instructions of one thread in one function and activation, between two positions. */
public record Stretch(int thread, long start, long end, Function function, Activation stack) {
    boolean goesOnAs(Stretch next) {
        return stack.isSameAs(next.stack) && function.equals(next.function);
    }

    /** Cuts one chunk into stretches. */
    static void cut(
            LoadedSegment segment, int chunkIndex, CallStacks stacks, FunctionNames names, Consumer<Stretch> sink) {
        Chunk chunk = segment.chunks().get(chunkIndex);
        int thread = chunk.thread();
        StackChanges changes = stacks.changes(segment, thread);
        int change = changes.indexAt(chunk.start());
        long start = chunk.start();
        Function function = Function.UNKNOWN;
        Activation stack = changes.stack(change);
        long nextChange = start;
        for (LogWalker walker = segment.walker(chunkIndex); walker.hasNext(); ) {
            long position = walker.position();
            Function next = names.of(thread, position, walker.next());
            if (position >= nextChange || next.address() != function.address()) {
                while (change + 1 < changes.size() && changes.position(change + 1) <= position) {
                    change++;
                }
                nextChange = change + 1 < changes.size() ? changes.position(change + 1) : Long.MAX_VALUE;
                if (position > start
                        && (next.address() != function.address()
                                || !changes.stack(change).isSameAs(stack))) {
                    sink.accept(new Stretch(thread, start, position, function, stack));
                    start = position;
                }
                function = next;
                stack = changes.stack(change);
            }
        }
        if (start < chunk.end()) {
            sink.accept(new Stretch(thread, start, chunk.end(), function, stack));
        }
    }
}
