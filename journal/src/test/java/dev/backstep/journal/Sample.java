package dev.backstep.journal;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/** Feeds a writer a seeded history, remembers it, and checks that a journal holds the same. */
final class Sample {
    static final Header HEADER = new Header(
            Mode.FULL,
            "x86_64",
            Set.of("avx", "sse"),
            List.of(bytes("prog"), new byte[0], new byte[] {(byte) 0xff, '\n'}),
            List.of(bytes("A=b")),
            bytes("/somewhere"),
            Instant.ofEpochSecond(1_700_000_000, 123),
            Map.of("seed", "7"));

    final JournalWriter writer;
    final List<Chunk> chunks = new ArrayList<>();
    final List<TimedEvent> events = new ArrayList<>();
    final List<byte[]> recipes = new ArrayList<>();
    final List<Block> blocks = new ArrayList<>();
    final List<byte[]> contents = new ArrayList<>();
    final AtomicInteger unreleased = new AtomicInteger();

    private final Random random;
    private final Map<Integer, byte[]> images = new HashMap<>();
    private final Map<Integer, Long> imagePositions = new HashMap<>();
    private final long[] registers = new long[305];

    Sample(JournalWriter writer, long seed) {
        this.writer = writer;
        this.random = new Random(seed);
    }

    static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    /** Bytes that compress to about half. */
    byte[] data(int length) {
        byte[] data = new byte[length];
        random.nextBytes(data);
        for (int i = 0; i < length; i++) {
            data[i] &= 0x0f;
        }
        return data;
    }

    void content(int length) {
        contents.add(data(length));
        assertThat(writer.addContent(ByteBuffer.wrap(contents.get(contents.size() - 1))))
                .isEqualTo(contents.size() - 1);
    }

    void code() {
        recipes.add(data(1 + random.nextInt(40)));
        int recipe = writer.addRecipe(recipes.get(recipes.size() - 1));
        blocks.add(new Block(random.nextLong(), new int[] {recipe, random.nextInt(recipe + 1)}));
        assertThat(writer.addBlock(blocks.get(blocks.size() - 1))).isEqualTo(blocks.size() - 1);
    }

    /** Hands over a direct buffer that is overwritten on release, as the recorder's are. */
    void chunk(long instructions, int logBytes) {
        int thread = 1 + random.nextInt(3);
        registers[random.nextInt(registers.length)] = random.nextLong();
        long[] first = registers.clone();
        registers[random.nextInt(registers.length)] = random.nextLong();
        byte[] log = data(logBytes);
        chunks.add(new Chunk(thread, writer.position(), instructions, first, registers.clone(), ByteBuffer.wrap(log)));
        ByteBuffer shared =
                ByteBuffer.allocateDirect(logBytes + 3).position(3).put(log).position(3);
        unreleased.incrementAndGet();
        writer.chunk(thread, instructions, first, registers, shared, () -> {
            shared.put(0, new byte[logBytes]);
            unreleased.decrementAndGet();
        });
    }

    void event(long position, Event event) {
        writer.event(position, event);
        events.add(new TimedEvent(position, events.size(), event));
    }

    void image(int space, int pages) {
        images.put(space, data(pages * 4096));
        imagePositions.put(space, writer.position());
        writer.finalImage(space, 0x10000, ByteBuffer.wrap(images.get(space)));
    }

    void everyKindOfEvent() {
        List.of(
                        new Event.ProcessStarted(1, 4242, 0, 1),
                        new Event.Exec(1, 2, 3, bytes("/bin/x"), List.of(bytes("x"), new byte[0]), data(32)),
                        new Event.ThreadStarted(9, 4243, 1),
                        new Event.SpaceForked(2, 1),
                        new Event.ObjectCreated(1, Event.ObjectCreated.UNKNOWN, true),
                        new Event.Mapped(1, 0xffffffffff600000L, 8192, 5, true, 2, 4096, "/lib/é"),
                        new Event.Unmapped(1, 4096, 8192),
                        new Event.Protected(1, 4096, 8192, 3),
                        new Event.Moved(1, 4096, 16384, 8192),
                        new Event.Discarded(1, 4096, 8192),
                        new Event.ObjectWritten(1, 77, data(9)),
                        new Event.MemoryWritten(1, 2, 4100, data(300), writer.position() / 2, Event.Writer.SIGNAL),
                        new Event.UnknownWrites(1, 2, true, "io_uring"),
                        new Event.SyscallEntered(1, -1, new long[] {-100, 2, Long.MIN_VALUE}),
                        new Event.SyscallReturned(1, -4),
                        new Event.Signal(1, 11, -6, -8, 4096, Event.Outcome.FATAL),
                        new Event.Output(1, 2, bytes("hello")),
                        new Event.Input(bytes("typed")),
                        new Event.Gap(1, "detached"),
                        new Event.Attachment("schedule", data(20)),
                        new Event.ThreadEnded(9),
                        new Event.ProcessEnded(1, 9, Exit.signal(11)))
                .forEach(event -> event(writer.position(), event));
    }

    /** Some code, events inside and between chunks, and a chunk, many times over. */
    void run(int rounds, int instructions, int maxLogBytes) {
        for (int i = 0; i < rounds; i++) {
            code();
            event(writer.position(), new Event.Unmapped(1, 4096L * i, 4096));
            event(writer.position() + instructions / 2, new Event.SyscallReturned(1, i));
            chunk(instructions, random.nextInt(maxLogBytes));
        }
    }

    /** Everything that the journal offers must be what was written there. */
    void assertHeldBy(Journal journal) {
        assertThat(journal.header()).usingRecursiveComparison().isEqualTo(HEADER);
        for (int id = 0; id < journal.recipeCount(); id++) {
            assertThat(Arrays.equals(journal.recipe(id), recipes.get(id))).isTrue();
        }
        for (int id = 0; id < journal.blockCount(); id++) {
            assertThat(journal.block(id).address()).isEqualTo(blocks.get(id).address());
            assertThat(journal.block(id).recipes()).isEqualTo(blocks.get(id).recipes());
        }
        for (int id = 0; id < contents.size(); id++) {
            assertThat(journal.content(id).mismatch(ByteBuffer.wrap(contents.get(id))))
                    .isEqualTo(-1);
        }
        long endEvent = assertHistory(journal);
        assertThat(journal.lastingEvents().stream().map(Sample::describe))
                .containsExactlyElementsOf(events.stream()
                        .filter(event -> event.event() instanceof Event.Lasting && event.sequence() < endEvent)
                        .map(Sample::describe)
                        .toList());
        images.forEach((space, image) -> {
            if (journal.finalImagePosition(space) >= 0) {
                assertThat(journal.finalImagePosition(space)).isEqualTo(imagePositions.get(space));
                for (int at = 0; at < image.length; at += 4096) {
                    assertThat(Arrays.equals(
                                    journal.finalPage(space, 0x10000 + at), Arrays.copyOfRange(image, at, at + 4096)))
                            .isTrue();
                }
                assertThat(journal.finalPage(space, 0x10000 + image.length)).isNull();
            }
        });
    }

    private long assertHistory(Journal journal) {
        Map<Integer, long[]> atStart = new HashMap<>();
        int next = 0;
        for (; next < chunks.size() && chunks.get(next).start() < journal.start(); next++) {
            atStart.put(chunks.get(next).thread(), chunks.get(next).last());
        }
        assertThat(journal.registersAtStart()).usingRecursiveComparison().isEqualTo(atStart);
        long position = journal.start();
        long endEvent = -1;
        for (int index = 0; index < journal.segmentCount(); index++) {
            Segment segment = journal.segment(index);
            assertThat(segment.start()).isEqualTo(position);
            position = segment.end();
            for (Chunk found : segment.chunks()) {
                Chunk wanted = chunks.get(next++);
                assertThat(List.of(found.thread(), found.start(), found.end()))
                        .isEqualTo(List.of(wanted.thread(), wanted.start(), wanted.end()));
                assertThat(Arrays.equals(found.first(), wanted.first()) && Arrays.equals(found.last(), wanted.last()))
                        .isTrue();
                assertThat(found.log().mismatch(wanted.log())).isEqualTo(-1);
            }
            assertThat(journal.events(index)).hasSameSizeAs(segment.events());
            for (TimedEvent found : segment.events()) {
                assertThat(endEvent < 0 || found.sequence() == endEvent).isTrue();
                assertThat(describe(found)).isEqualTo(describe(events.get((int) found.sequence())));
                endEvent = found.sequence() + 1;
            }
        }
        assertThat(position).isEqualTo(journal.end());
        assertThat(endEvent < 0
                        || endEvent == events.size()
                        || events.get((int) endEvent).position() >= position)
                .isTrue();
        return endEvent;
    }

    private static String describe(TimedEvent timed) {
        List<Object> fields = new ArrayList<>(
                List.of(timed.position(), timed.sequence(), timed.event().getClass()));
        for (var component : timed.event().getClass().getRecordComponents()) {
            try {
                Object value = component.getAccessor().invoke(timed.event());
                fields.add(value instanceof List<?> list ? list.toArray() : value);
            } catch (ReflectiveOperationException e) {
                throw new LinkageError(component.toString(), e);
            }
        }
        return Arrays.deepToString(fields.toArray());
    }
}
