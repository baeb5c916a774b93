package dev.backstep.recorder.guest;

import java.util.ArrayList;
import java.util.List;

/** A traced process. */
public final class GuestProcess {
    public final int pid;
    /** Those that have not ended, oldest first. */
    public final List<GuestThread> threads = new ArrayList<>();

    /** Its number in the journal. */
    public final int number;

    public AddressSpace space;
    /** The number of the thread that last made a call or took a signal, and so is the one to blame if it ends. */
    public int lastActor;
    /** Which of the {@link GuestThread#OUR_SIGNALS} it believes it ignores. Our first trap undoes the real setting. */
    public long ignoredOfOurs;

    public GuestProcess(int number, int pid, AddressSpace space) {
        this.number = number;
        this.pid = pid;
        this.space = space;
        space.join();
    }
}
