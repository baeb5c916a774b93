package dev.backstep.btrace.flow;

import dev.backstep.journal.Chunk;
import dev.backstep.journal.JournalException;
import java.nio.ByteBuffer;

/**
 * A cursor over the runs of one chunk, which evaluates nothing. A <i>run</i> is one execution of a block; only a chunk's
 * last can stop short of its block's end. Keep it in a local variable, so that its fields can live in registers.
 */
public final class LogWalker {
    private final Code code;
    private final ByteBuffer log;
    private final boolean idsOnly;
    private final long end;
    private long position;
    private int at;

    public LogWalker(Code code, Chunk chunk) {
        this.code = code;
        log = chunk.log();
        idsOnly = code.isBranchTrace();
        position = chunk.start();
        end = chunk.end();
    }

    public boolean hasNext() {
        return position < end;
    }

    /** The position before the next run. It lies past the chunk's end if the last run stopped short. */
    public long position() {
        return position;
    }

    /** How many bytes of the log have been passed. */
    int offset() {
        return at;
    }

    public CodeBlock next() {
        if (log.limit() - at < Integer.BYTES) {
            throw endsEarly(position);
        }
        CodeBlock block = code.block(log.getInt(at));
        position += block.count;
        // A constant step lets the CPU fetch the next id without waiting for this block.
        if (idsOnly) {
            at += Integer.BYTES;
        } else {
            at += block.recordBytes;
            if (block.bulkSteps > 0 && position < end) {
                at = skipBulkData(log, at, block.bulkSteps, position);
            }
        }
        return block;
    }

    /** What {@link #passOver} needs to know of a block, in one number; 0 if it cannot pass over it. */
    static int stride(CodeBlock block) {
        boolean plain = block.bulkSteps == 0 && block.count <= Short.MAX_VALUE && block.recordBytes <= Short.MAX_VALUE;
        return plain ? block.count << Short.SIZE | block.recordBytes : 0;
    }

    /** Goes on to the first run whose block id has no {@link #stride} in a table. It is far quicker than {@link #next}. */
    void passOver(int[] strides) {
        ByteBuffer bytes = log;
        int last = bytes.limit() - Integer.BYTES;
        long reached = position;
        int offset = at;
        while (reached < end && offset <= last) {
            int id = bytes.getInt(offset);
            int stride = id >= 0 && id < strides.length ? strides[id] : 0;
            if (stride == 0) {
                break;
            }
            reached += stride >>> Short.SIZE;
            offset += idsOnly ? Integer.BYTES : (char) stride;
        }
        position = reached;
        at = offset;
    }

    private static int skipBulkData(ByteBuffer log, int from, int steps, long position) {
        int at = from;
        for (int i = 0; i < steps; i++) {
            int room = log.limit() - at - Integer.BYTES;
            if (room < 0 || log.getInt(at) < 0 || log.getInt(at) > room) {
                throw endsEarly(position);
            }
            at += Integer.BYTES + log.getInt(at);
        }
        return at;
    }

    private static JournalException endsEarly(long position) {
        return JournalException.damaged("a chunk's log ends early, at position " + position);
    }
}
