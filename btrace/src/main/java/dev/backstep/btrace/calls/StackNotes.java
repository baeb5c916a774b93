package dev.backstep.btrace.calls;

import dev.backstep.btrace.calls.Activation.Kind;
import dev.backstep.btrace.flow.Code;
import dev.backstep.btrace.flow.Transfers;
import dev.backstep.btrace.timeline.Timeline;
import dev.backstep.dwarf.elf.ElfFile;
import dev.backstep.journal.Block;
import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Chunk;
import dev.backstep.journal.CycleNotes;
import dev.backstep.journal.Event;
import dev.backstep.journal.Header;
import dev.backstep.journal.TimedEvent;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Follows the call stacks while a branch trace is written, so that one that is trimmed still knows every caller. */
public final class StackNotes implements CycleNotes {
    private static final int MAX_JUMP_SITES = 1 << 16;

    private final List<byte[]> recipes = new ArrayList<>();
    private final List<Block> blocks = new ArrayList<>();
    private final List<ByteBuffer> contents = new ArrayList<>();
    private final Timeline timeline = new Timeline(id -> contents.get(id).asReadOnlyBuffer());
    private @Nullable Code code;
    private @Nullable CallTracker tracker;

    @Override
    public void begin(Header header) {
        code = new Code(header, recipes::get, blocks::get);
        tracker = new CallTracker(new CallRules(code, timeline), thread -> null, new CallTracker.Listener() {});
    }

    @Override
    public void recipe(byte[] recipe) {
        recipes.add(recipe);
    }

    @Override
    public void block(Block block) {
        blocks.add(block);
    }

    @Override
    public void content(int id, ByteBuffer content) {
        if (id == contents.size()) {
            ByteBuffer wanted = ElfFile.isElf(content) ? content.duplicate() : ByteBuffer.allocate(0);
            contents.add(
                    ByteBuffer.allocateDirect(wanted.remaining()).put(wanted).flip());
        }
    }

    @Override
    public void chunk(Chunk chunk) {
        Objects.requireNonNull(tracker)
                .chunk(chunk, new Transfers(Objects.requireNonNull(code), chunk.start(), List.of(chunk)), 0);
    }

    @Override
    public void event(long position, Event event) {
        if (event instanceof Event.Lasting) {
            timeline.add(new TimedEvent(position, 0, event));
        }
        Objects.requireNonNull(tracker).event(position, event);
        if (event instanceof Event.ThreadEnded ended) {
            tracker.forget(ended.thread());
        }
    }

    @Override
    public byte[] snapshot() {
        ByteSink out = new ByteSink();
        Objects.requireNonNull(tracker).stacks.forEach((thread, top) -> {
            Deque<Activation> frames = new ArrayDeque<>();
            for (Activation each = top; each != null; each = each.parent()) {
                frames.push(each);
            }
            out.number(thread).signed(frames.getFirst().depth()).number(frames.size());
            for (Activation frame : frames) {
                out.number(frame.kind().ordinal())
                        .number(frame.position())
                        .number(frame.entry())
                        .number(frame.returnAddress());
                out.number(frame.jumpSites().length);
                for (long site : frame.jumpSites()) {
                    out.number(site);
                }
            }
        });
        return out.toArray();
    }

    static Map<Integer, Activation> decode(byte[] notes) {
        Map<Integer, Activation> stacks = new HashMap<>();
        ByteSource in = new ByteSource(notes, "the record of its first call stacks");
        while (in.hasMore()) {
            int thread = in.index();
            int depth = in.signedInt();
            Activation top = null;
            for (int left = in.count(); left > 0; left--) {
                Kind kind = in.choice(Kind.values());
                long position = in.upTo(Long.MAX_VALUE);
                long entry = in.number();
                long returnAddress = in.number();
                top = top == null
                        ? Activation.bottom(kind, depth, position)
                        : top.push(kind, position, entry, returnAddress);
                for (long sites = in.upTo(MAX_JUMP_SITES); sites > 0; sites--) {
                    top = top.withJumpSite(in.number());
                }
                stacks.put(thread, top);
            }
        }
        return stacks;
    }
}
