package dev.backstep.recorder.step;

import dev.backstep.recorder.guest.GuestThread;

/** Hears of each instruction that the stepper records. */
public interface StepObserver extends Capturer.Accesses {
    StepObserver NONE = new StepObserver() {
        @Override
        public void accessed(long address, long length, boolean writes) {}

        @Override
        public boolean stepped(GuestThread thread, Form form) {
            return false;
        }
    };

    /** Called after its accesses, with the registers as it left them. Returns whether the turn should end. */
    boolean stepped(GuestThread thread, Form form);
}
