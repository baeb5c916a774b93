package dev.backstep.btrace.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.x86.X86Words;
import dev.backstep.btrace.BranchTraceTarget;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.search.RandomHistory.Ran;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.Happening;
import dev.backstep.engine.target.Hit;
import dev.backstep.engine.target.Move;
import dev.backstep.engine.target.ReadyFlag;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.StopEvent;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.Journals;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Moves must stop where a walk over every single position does, wherever chunks and segments happen to end. */
@Timeout(120)
class SearchTest {
    private static final Semaphore STOPPED = new Semaphore(0);

    private static RandomHistory model;
    private static Journal journal;
    private static BranchTraceTarget target;
    private static int end;

    @BeforeAll
    static void open(@TempDir Path temp) {
        model = new RandomHistory(temp.resolve("journal"), 1);
        end = model.instructions.size();
        journal = Journals.open(temp.resolve("journal"));
        target = new BranchTraceTarget(new History(journal));
        target.reportTo(new ReadyFlag() {
            @Override
            public void mark() {
                STOPPED.release();
            }

            @Override
            public void clear() {}
        });
    }

    @AfterAll
    static void close() {
        target.close();
        journal.close();
    }

    private static StopEvent run(long from, Move move) {
        target.seek(from);
        target.resume(move);
        STOPPED.acquireUninterruptibly();
        return target.nextEvent();
    }

    @Test
    void everyThreadsProgramCounterIsKnownEverywhere() {
        long[] pcs = {0, RandomHistory.CODE, RandomHistory.CODE, RandomHistory.CODE};
        for (int position = 0; position < end; position++) {
            Ran ran = model.instructions.get(position);
            target.seek(position);
            assertThat(target.runningThread()).isEqualTo(ran.thread());
            for (int thread = 1; thread <= RandomHistory.THREADS; thread++) {
                assertThat(target.registers(thread).words()[X86Words.RIP]).isEqualTo(pcs[thread]);
                assertThat(target.registers(thread).missing().cardinality()).isEqualTo(X86Words.COUNT - 1);
            }
            pcs[ran.thread()] = ran.next();
        }
    }

    @Test
    void randomMovesMeetExactlyTheirConditions() {
        Random random = new Random(2);
        assertThat(journal.segmentCount()).isGreaterThan(80);
        for (int round = 0; round < 1500; round++) {
            int from = random.nextInt(end + 1);
            int step = random.nextBoolean() ? 1 : -1;
            List<StopCondition> conditions = random.ints(1 + random.nextInt(4), 0, 7)
                    .mapToObj(kind -> condition(kind, random))
                    .distinct()
                    .toList();
            int patience = 1 + random.nextInt(30);
            List<String> found = new ArrayList<>();
            StopEvent last = run(from, new Move(step > 0 ? Direction.FORWARD : Direction.BACKWARD, conditions, met -> {
                found.add(describe(
                        target.position(),
                        met.hits().stream().map(Hit::condition).toList()));
                return found.size() == patience;
            }));
            List<String> wanted = walk(from, step, conditions, patience);
            assertThat(found).as("%s from %d by %d", conditions, from, step).isEqualTo(wanted);
            assertThat(last)
                    .isInstanceOf(wanted.size() == patience ? StopEvent.Met.class : StopEvent.HistoryEnded.class);
            assertThat(target.position()).isEqualTo(last.position());
        }
    }

    private static StopCondition condition(int kind, Random random) {
        int thread = 1 + random.nextInt(RandomHistory.THREADS);
        long address = RandomHistory.CODE + random.nextInt(RandomHistory.CODE_BYTES);
        return switch (kind) {
            case 0 -> new StopCondition.Breakpoint(StopCondition.ANY, StopCondition.ANY, address);
            case 1 -> new StopCondition.Breakpoint(1, thread, address);
            case 2 -> new StopCondition.Instructions(thread, 1 + random.nextInt(1 << random.nextInt(8)));
            case 3 -> new StopCondition.LeavesRange(thread, RandomHistory.CODE + random.nextInt(5), address + 10);
            case 4 -> new StopCondition.AtPosition(random.nextInt(end + 1));
            case 5 -> new StopCondition.Catch(Happening.Kind.SIGNAL);
            default -> new StopCondition.Catch(Happening.Kind.SYSCALL_ENTRY);
        };
    }

    private static String describe(long position, List<StopCondition> met) {
        return position + " " + met.stream().map(Object::toString).sorted().toList();
    }

    private static List<String> walk(int from, int step, List<StopCondition> conditions, int patience) {
        List<String> stops = new ArrayList<>();
        List<StopCondition> inForce = new ArrayList<>(conditions);
        int[] passed = new int[RandomHistory.THREADS + 1];
        for (int position = from + step;
                position >= 0 && position <= end && stops.size() < patience;
                position += step) {
            Ran ran = model.instructions.get(step > 0 ? position - 1 : position);
            passed[ran.thread()]++;
            List<StopCondition> met = new ArrayList<>();
            for (StopCondition condition : inForce) {
                met.addAll(Collections.nCopies(hits(condition, position, step, ran, passed[ran.thread()]), condition));
            }
            if (!met.isEmpty()) {
                stops.add(describe(position, met));
            }
            inForce.removeIf(each -> met.contains(each)
                    && !(each instanceof StopCondition.Breakpoint || each instanceof StopCondition.Catch));
        }
        return stops;
    }

    private static int hits(StopCondition condition, int position, int step, Ran ran, int passed) {
        if (condition instanceof StopCondition.Catch caught) {
            Class<?> type = caught.kind() == Happening.Kind.SIGNAL ? Event.Signal.class : Event.SyscallEntered.class;
            return (int) model.events.stream()
                    .filter(timed -> timed.position() == position && type.isInstance(timed.event()))
                    .count();
        }
        boolean holds;
        if (condition instanceof StopCondition.Breakpoint breakpoint) {
            Ran next = position < end ? model.instructions.get(position) : ran;
            holds = (position < end ? next.address() : ran.next()) == breakpoint.address()
                    && (breakpoint.thread() == StopCondition.ANY || breakpoint.thread() == next.thread());
        } else if (condition instanceof StopCondition.Instructions count) {
            holds = count.thread() == ran.thread() && count.count() == passed;
        } else if (condition instanceof StopCondition.LeavesRange range) {
            long pc = step > 0 ? ran.next() : ran.address();
            holds = range.thread() == ran.thread()
                    && (pc < range.start() || pc >= range.end() || ran.flow().isCall() || ran.flow() == Flow.RETURN);
        } else {
            holds = ((StopCondition.AtPosition) condition).position() == position;
        }
        return holds ? 1 : 0;
    }

    @Test
    void anInterruptEndsAMoveWhereItHasGot() {
        StopEvent event = run(0, new Move(Direction.FORWARD, List.of(new StopCondition.AtPosition(500)), met -> {
            target.interrupt();
            return false;
        }));
        assertThat(event)
                .isEqualTo(new StopEvent.Interrupted(
                        500, model.instructions.get(500).thread()));
        assertThat(target.nextEvent()).isNull();
    }

    @Test
    void aWatchIsRefusedWithTheReason() {
        assertThatThrownBy(() ->
                        target.resume(Move.until(Direction.FORWARD, new StopCondition.Watch(1, 0, 1, false, true))))
                .hasMessageContaining("branch trace holds no data");
    }
}
