package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Event;
import dev.backstep.journal.Exit;
import dev.backstep.journal.JournalException;
import org.jspecify.annotations.Nullable;

/** Each event's tag and fields. A later version may append fields to an event; a reader ignores them. */
final class EventCodec {
    private static final int PROCESS_STARTED = 1;
    private static final int EXEC = 2;
    private static final int PROCESS_ENDED = 3;
    private static final int THREAD_STARTED = 4;
    private static final int THREAD_ENDED = 5;
    private static final int SPACE_FORKED = 6;
    private static final int OBJECT_CREATED = 7;
    private static final int MAPPED = 8;
    private static final int UNMAPPED = 9;
    private static final int PROTECTED = 10;
    private static final int MOVED = 11;
    private static final int DISCARDED = 12;
    private static final int OBJECT_WRITTEN = 13;
    private static final int MEMORY_WRITTEN = 14;
    private static final int UNKNOWN_WRITES = 15;
    private static final int SYSCALL_ENTERED = 16;
    private static final int SYSCALL_RETURNED = 17;
    private static final int SIGNAL = 18;
    private static final int OUTPUT = 19;
    private static final int INPUT = 20;
    private static final int GAP = 21;
    private static final int ATTACHMENT = 22;

    private static final int MAX_ARGUMENTS = 16;
    private static final Event.Writer[] WRITERS = Event.Writer.values();

    private EventCodec() {}

    static void encode(long position, Event event, ByteSink out) {
        if (event instanceof Event.SyscallEntered e) {
            out.number(SYSCALL_ENTERED).number(e.thread()).signed(e.number()).number(e.arguments().length);
            for (long argument : e.arguments()) {
                out.signed(argument);
            }
        } else if (event instanceof Event.SyscallReturned e) {
            out.number(SYSCALL_RETURNED).number(e.thread()).signed(e.result());
        } else if (event instanceof Event.MemoryWritten e) {
            out.number(MEMORY_WRITTEN)
                    .number(e.space())
                    .number(e.thread())
                    .number(e.address())
                    .bytes(e.bytes());
            out.signed(position - e.since()).number(e.writer().ordinal());
        } else if (event instanceof Event.Output e) {
            out.number(OUTPUT).number(e.thread()).number(e.stream()).bytes(e.bytes());
        } else if (event instanceof Event.Signal e) {
            out.number(SIGNAL).number(e.thread()).number(e.number()).signed(e.code());
            out.number(e.address()).number(e.interrupted()).number(e.outcome().ordinal());
        } else {
            encodeLasting(event, out);
        }
    }

    private static void encodeLasting(Event event, ByteSink out) {
        if (event instanceof Event.ProcessStarted e) {
            out.number(PROCESS_STARTED)
                    .number(e.process())
                    .signed(e.pid())
                    .number(e.parent())
                    .number(e.space());
        } else if (event instanceof Event.Exec e) {
            out.number(EXEC).number(e.process()).number(e.thread()).number(e.space());
            out.bytes(e.path()).list(e.command()).bytes(e.auxv());
        } else if (event instanceof Event.ProcessEnded e) {
            encodeExit(e.exit(), out.number(PROCESS_ENDED).number(e.process()).number(e.thread()));
        } else if (event instanceof Event.ThreadStarted e) {
            out.number(THREAD_STARTED).number(e.thread()).signed(e.tid()).number(e.process());
        } else if (event instanceof Event.ThreadEnded e) {
            out.number(THREAD_ENDED).number(e.thread());
        } else if (event instanceof Event.SpaceForked e) {
            out.number(SPACE_FORKED).number(e.space()).number(e.from());
        } else if (event instanceof Event.ObjectCreated e) {
            out.number(OBJECT_CREATED).number(e.object()).signed(e.content()).flag(e.external());
        } else if (event instanceof Event.Mapped e) {
            out.number(MAPPED)
                    .number(e.space())
                    .number(e.address())
                    .number(e.length())
                    .number(e.protection());
            out.flag(e.shared()).number(e.object()).number(e.offset()).text(e.name());
        } else if (event instanceof Event.Unmapped e) {
            out.number(UNMAPPED).number(e.space()).number(e.address()).number(e.length());
        } else if (event instanceof Event.Protected e) {
            out.number(PROTECTED)
                    .number(e.space())
                    .number(e.address())
                    .number(e.length())
                    .number(e.protection());
        } else if (event instanceof Event.Moved e) {
            out.number(MOVED).number(e.space()).number(e.from()).number(e.to()).number(e.length());
        } else if (event instanceof Event.Discarded e) {
            out.number(DISCARDED).number(e.space()).number(e.address()).number(e.length());
        } else if (event instanceof Event.ObjectWritten e) {
            out.number(OBJECT_WRITTEN).number(e.object()).number(e.offset()).bytes(e.bytes());
        } else if (event instanceof Event.UnknownWrites e) {
            out.number(UNKNOWN_WRITES)
                    .number(e.space())
                    .number(e.thread())
                    .flag(e.ongoing())
                    .text(e.cause());
        } else if (event instanceof Event.Input e) {
            out.number(INPUT).bytes(e.bytes());
        } else if (event instanceof Event.Gap e) {
            out.number(GAP).number(e.thread()).text(e.cause());
        } else if (event instanceof Event.Attachment e) {
            out.number(ATTACHMENT).text(e.key()).bytes(e.bytes());
        } else {
            throw new IllegalArgumentException("no encoding for " + event.getClass());
        }
    }

    /** Null for an optional event of a later version. */
    static @Nullable Event decode(long position, ByteSource in) {
        int tag = in.index();
        return switch (tag) {
            case PROCESS_STARTED -> new Event.ProcessStarted(in.index(), in.signedInt(), in.index(), in.index());
            case EXEC -> new Event.Exec(in.index(), in.index(), in.index(), in.bytes(), in.list(), in.bytes());
            case PROCESS_ENDED -> new Event.ProcessEnded(in.index(), in.index(), decodeExit(in));
            case THREAD_STARTED -> new Event.ThreadStarted(in.index(), in.signedInt(), in.index());
            case THREAD_ENDED -> new Event.ThreadEnded(in.index());
            case SPACE_FORKED -> new Event.SpaceForked(in.index(), in.index());
            case OBJECT_CREATED -> new Event.ObjectCreated(in.index(), in.signedInt(), in.flag());
            case MAPPED ->
                new Event.Mapped(
                        in.index(),
                        in.number(),
                        in.number(),
                        in.index(),
                        in.flag(),
                        in.index(),
                        in.number(),
                        in.text());
            case UNMAPPED -> new Event.Unmapped(in.index(), in.number(), in.number());
            case PROTECTED -> new Event.Protected(in.index(), in.number(), in.number(), in.index());
            case MOVED -> new Event.Moved(in.index(), in.number(), in.number(), in.number());
            case DISCARDED -> new Event.Discarded(in.index(), in.number(), in.number());
            case OBJECT_WRITTEN -> new Event.ObjectWritten(in.index(), in.number(), in.bytes());
            case MEMORY_WRITTEN ->
                new Event.MemoryWritten(
                        in.index(), in.index(), in.number(), in.bytes(), position - in.signed(), in.choice(WRITERS));
            case UNKNOWN_WRITES -> new Event.UnknownWrites(in.index(), in.index(), in.flag(), in.text());
            case SYSCALL_ENTERED -> new Event.SyscallEntered(in.index(), in.signedInt(), decodeArguments(in));
            case SYSCALL_RETURNED -> new Event.SyscallReturned(in.index(), in.signed());
            case SIGNAL ->
                new Event.Signal(
                        in.index(),
                        in.index(),
                        in.signedInt(),
                        in.number(),
                        in.number(),
                        in.choice(Event.Outcome.values()));
            case OUTPUT -> new Event.Output(in.index(), in.index(), in.bytes());
            case INPUT -> new Event.Input(in.bytes());
            case GAP -> new Event.Gap(in.index(), in.text());
            case ATTACHMENT -> new Event.Attachment(in.text(), in.bytes());
            default -> {
                if (tag < Kind.FIRST_OPTIONAL) {
                    throw JournalException.newer("events of type " + tag);
                }
                yield null;
            }
        };
    }

    static void encodeExit(Exit exit, ByteSink out) {
        out.number(exit.kind().ordinal()).signed(exit.value());
    }

    static Exit decodeExit(ByteSource in) {
        return new Exit(in.choice(Exit.Kind.values()), in.signedInt());
    }

    private static long[] decodeArguments(ByteSource in) {
        long[] arguments = new long[(int) in.upTo(MAX_ARGUMENTS)];
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = in.signed();
        }
        return arguments;
    }
}
