package dev.backstep.recorder.chaos;

import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import dev.backstep.journal.TimedEvent;
import dev.backstep.recorder.guest.GuestThread;
import dev.backstep.recorder.process.RoundRobin;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.Stage;
import dev.backstep.recorder.process.TurnLog;
import java.io.ByteArrayOutputStream;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Takes the turns that a journal's run took. Turns are matched by how they end, not by their length, so a run that
 * prints a longer number or makes a few more calls keeps in step. Where it no longer fits, that is said, and the
 * schedule that the journal's run had takes over.
 */
public final class Follower implements Schedule {
    /** How long to wait for a thread whose turn it is to come back from the kernel. */
    private static final long PATIENCE_NANOS = 3_000_000_000L;
    /** How many turns a run may add or leave out in one place. */
    private static final int SLACK = 200;

    private final List<TurnLog.Entry> entries;
    private final Schedule fallback;
    private final Consumer<String> say;
    private @Nullable Stage stage;
    private int next;
    private int extraTurns;
    private boolean isLogged;
    private long waitingSince;

    private Follower(List<TurnLog.Entry> entries, Schedule fallback, Consumer<String> say) {
        this.entries = entries;
        this.fallback = fallback;
        this.say = say;
    }

    /**
     * Follows a journal.
     *
     * @param seed that of its run, or null if that was not under chaos
     * @param adapt fits the steering to the program that will now run
     */
    public static Follower of(
            Journal journal, @Nullable Long seed, UnaryOperator<Steering> adapt, Consumer<String> say) {
        ByteArrayOutputStream turns = new ByteArrayOutputStream();
        ByteArrayOutputStream steering = new ByteArrayOutputStream();
        for (TimedEvent timed : journal.lastingEvents()) {
            if (timed.event() instanceof Event.Attachment attachment) {
                if (attachment.key().equals(TurnLog.KEY)) {
                    turns.writeBytes(attachment.bytes());
                } else if (attachment.key().equals(Steering.KEY)) {
                    steering.writeBytes(attachment.bytes());
                }
            }
        }
        Schedule fallback =
                seed == null ? new RoundRobin() : new Chaos(seed, adapt.apply(Steering.decode(steering.toByteArray())));
        return new Follower(TurnLog.decode(turns.toByteArray()), fallback, say);
    }

    @Override
    public void begin(Stage given) {
        stage = given;
        fallback.begin(given);
    }

    @Override
    public boolean isRepeatable() {
        return true;
    }

    @Override
    public boolean stopsAtEveryCall() {
        return fallback.stopsAtEveryCall();
    }

    @Override
    public boolean isWaiting(Collection<GuestThread> ready) {
        if (!isFollowing()) {
            return fallback.isWaiting(ready);
        }
        int wanted = entries.get(next).thread();
        if (find(ready, wanted) == null) {
            waitingSince = waitingSince == 0 ? System.nanoTime() : waitingSince;
            boolean mayReturn = find(stage().tree().threads(GuestThread.State.IN_KERNEL), wanted) != null
                    || find(stage().tree().threads(GuestThread.State.SUSPENDED), wanted) != null;
            if (mayReturn && System.nanoTime() - waitingSince < PATIENCE_NANOS) {
                return true;
            }
            giveUp("thread " + wanted + " was to run, but " + (mayReturn ? "is blocked" : "is not there"));
        }
        waitingSince = 0;
        return false;
    }

    @Override
    public Choice choose(Collection<GuestThread> ready, @Nullable Turn last) {
        isLogged = isFollowing();
        if (!isLogged) {
            return fallback.choose(ready, last);
        }
        TurnLog.Entry entry = entries.get(next);
        return new Choice(Objects.requireNonNull(find(ready, entry.thread())), entry.roomBytes());
    }

    @Override
    public void ended(Turn turn) {
        fallback.ended(turn);
        if (!isLogged) {
            return;
        }
        // An ending that says nothing of where the thread is can only stand for the very next entry.
        int reach = turn.ending() == Ending.FULL || turn.ending() == Ending.SIGNAL ? 1 : SLACK;
        for (int i = next; i < Math.min(entries.size(), next + reach); i++) {
            TurnLog.Entry entry = entries.get(i);
            if (entry.thread() != turn.thread().number) {
                break;
            }
            if (entry.ending() == turn.ending() && entry.detail() == turn.detail()) {
                next = i + 1;
                extraTurns = 0;
                return;
            }
        }
        if (entries.get(next).ending() == Ending.SIGNAL) {
            next++; // signals from outside do not come again
        } else if (++extraTurns > SLACK) {
            giveUp("thread " + turn.thread().number + " takes another path");
        }
    }

    private boolean isFollowing() {
        return next < entries.size() && !stage().isAlone();
    }

    private void giveUp(String why) {
        say.accept(String.format(
                Locale.ROOT,
                "the journal's schedule no longer fits at position %d, in turn %d of %d: %s",
                stage().journal().position(),
                next + 1,
                entries.size(),
                why));
        next = entries.size();
    }

    private Stage stage() {
        return Objects.requireNonNull(stage);
    }

    private static @Nullable GuestThread find(Collection<GuestThread> threads, int number) {
        for (GuestThread thread : threads) {
            if (thread.number == number) {
                return thread;
            }
        }
        return null;
    }
}
