package dev.backstep.engine.values;

import dev.backstep.arch.Architecture;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.model.Language;
import dev.backstep.engine.frames.Contents;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.frames.Stack;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.Target;
import java.nio.ByteOrder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where values are read: one frame of one thread at one position. It is cheap, and stale once the target moves. */
public final class Context {

    private final Target target;
    private final int thread;
    private final long position;
    private final Frame frame;
    private final @Nullable List<MemoryRange> reads;
    private final boolean typesOnly;

    private Context(Target target, int thread, Frame frame, @Nullable List<MemoryRange> reads, boolean typesOnly) {
        this.target = target;
        this.thread = thread;
        this.position = target.position();
        this.frame = frame;
        this.reads = reads;
        this.typesOnly = typesOnly;
    }

    public static Context of(Target target, int thread, Frame frame) {
        return new Context(target, thread, frame, null, false);
    }

    /** A thread's innermost frame. */
    public static Context top(Target target, Symbols symbols, int thread) {
        return of(target, thread, Stack.of(target, symbols, thread).top());
    }

    /** The same place, but each range of memory whose contents get used is added to {@code reads}. */
    public Context noting(List<MemoryRange> reads) {
        return new Context(target, thread, frame, reads, typesOnly);
    }

    /** The same place, for finding an expression's type: what cannot be read counts as zero, and nothing is changed. */
    public Context forTypesOnly() {
        return new Context(target, thread, frame, null, true);
    }

    /** Another frame of the same thread. */
    public Context inFrame(Frame other) {
        return new Context(target, thread, other, reads, typesOnly);
    }

    public boolean isForTypesOnly() {
        return typesOnly;
    }

    public Target target() {
        return target;
    }

    /** Where the target stood when this was made. */
    long position() {
        return position;
    }

    public int thread() {
        return thread;
    }

    public Frame frame() {
        return frame;
    }

    public ModuleMap modules() {
        return frame.modules();
    }

    public Language language() {
        return frame.language();
    }

    public Architecture architecture() {
        return target.architecture();
    }

    public BuiltinTypes types() {
        return BuiltinTypes.of(architecture());
    }

    /** The number of the thread's process. */
    public int process() {
        return frame.process();
    }

    ByteOrder order() {
        return architecture().byteOrder();
    }

    boolean isBigEndian() {
        return order().equals(ByteOrder.BIG_ENDIAN);
    }

    /** Wraps an address around the guest's address space. */
    public long wrap(long address) {
        return Words.truncate(address, architecture().pointerBytes());
    }

    Contents read(long address, int length) {
        if (length == 0) {
            return Contents.known(new byte[0]);
        }
        note(address, length);
        return Contents.of(target.read(process(), address, length));
    }

    void note(long address, long length) {
        if (reads != null) {
            MemoryRange range = new MemoryRange(address, length);
            if (!reads.contains(range)) {
                reads.add(range);
            }
        }
    }
}
