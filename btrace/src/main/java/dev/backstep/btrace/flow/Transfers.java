package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The calls, returns and indirect jumps of consecutive chunks: all that call stacks depend on. Immutable. */
public final class Transfers {
    private static final int FIELDS = 3;
    private static final int NONE = -1;

    private final Code code;
    private final long start;
    private final int[] firsts;
    /** For each: its block, the next block, and the distance from the start to the position after it. */
    private int[] data = new int[FIELDS * 64];

    public Transfers(Code code, long start, List<Chunk> chunks) {
        this.code = code;
        this.start = start;
        Trace.requireShort(start, chunks);
        firsts = new int[chunks.size() + 1];
        for (int i = 0; i < chunks.size(); i++) {
            firsts[i + 1] = walk(chunks.get(i), firsts[i] * FIELDS) / FIELDS;
        }
    }

    private int walk(Chunk chunk, int from) {
        LogWalker walker = new LogWalker(code, chunk);
        int used = from;
        CodeBlock previous = null;
        while (walker.hasNext()) {
            long position = walker.position();
            CodeBlock block = walker.next();
            if (previous != null && previous.mayChangeStack) {
                used = add(used, previous.id(), block.id(), position);
            }
            previous = block;
        }
        boolean ranToItsEnd = walker.position() == chunk.end();
        return previous != null && previous.mayChangeStack && ranToItsEnd
                ? add(used, previous.id(), NONE, chunk.end())
                : used;
    }

    private int add(int used, int block, int next, long position) {
        if (used == data.length) {
            data = Arrays.copyOf(data, 4 * used);
        }
        data[used] = block;
        data[used + 1] = next;
        data[used + 2] = (int) (position - start);
        return used + FIELDS;
    }

    /** A chunk's transfers are those from its first up to the next chunk's first. */
    public int first(int chunk) {
        return firsts[chunk];
    }

    /** The block that a transfer ends. */
    public CodeBlock block(int index) {
        return code.block(data[index * FIELDS]);
    }

    /** The block that it goes to; null at the end of a chunk, whose last registers say where it went. */
    public @Nullable CodeBlock next(int index) {
        int id = data[index * FIELDS + 1];
        return id == NONE ? null : code.block(id);
    }

    /** The position after it. */
    public long position(int index) {
        return start + data[index * FIELDS + 2];
    }
}
