package dev.backstep.tests.btrace;

import dev.backstep.tests.support.Fixture;
import dev.backstep.tests.support.Recording;

/** One deterministic program that crashes, recorded both ways. */
final class Walk {
    static final Fixture FIXTURE = Fixture.compile("btrace/walk.c");
    static final Recording TRACE = FIXTURE.record("--mode", "btrace");
    static final Recording FULL = FIXTURE.record();

    private Walk() {}
}
