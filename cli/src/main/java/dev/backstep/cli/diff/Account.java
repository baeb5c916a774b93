package dev.backstep.cli.diff;

import dev.backstep.arch.syscall.Signals;
import dev.backstep.btrace.compare.Parting;
import dev.backstep.btrace.flow.History;
import dev.backstep.cli.journals.OwnCode;
import dev.backstep.cli.prompt.Session;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.journal.Exit;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one run did at a parting.
 *
 * @param ending how the thread came to an end there, or null if it went on
 * @param branch the last place that the two runs have in common, if there is one
 */
record Account(
        long position,
        int thread,
        Place place,
        @Nullable String ending,
        List<Place> frames,
        String backtrace,
        long branchPosition,
        @Nullable Place branch,
        Map<String, String> values) {
    private static final int MAX_FRAMES = 50;

    /** {@code text} is that of the source line, or empty. */
    record Place(String function, @Nullable SourceLine line, String text) {
        static Place of(Debugger debugger, Frame frame) {
            SourceLine line = frame.line().orElse(null);
            String text = line == null
                    ? ""
                    : debugger.symbols().sources().text(line).map(String::strip).orElse("");
            return new Place(frame.functionName().orElse("0x" + Long.toHexString(frame.pc())), line, text);
        }

        String where() {
            return line == null ? function : function + " at " + line.file().name() + ":" + line.line();
        }
    }

    static Account of(Debugger debugger, History history, Parting.Side side) {
        debugger.goTo(side.position(), side.thread());
        List<Frame> frames = debugger.stack().hidingInlined(0).frames(MAX_FRAMES);
        Place place = Place.of(
                debugger, frames.stream().filter(OwnCode::runsIn).findFirst().orElse(frames.get(0)));
        List<Place> places =
                frames.stream().map(frame -> Place.of(debugger, frame)).toList();
        String backtrace = new Session(debugger, text -> {}, text -> {}).capture("backtrace " + MAX_FRAMES);
        Place branch = null;
        Map<String, String> values = Map.of();
        if (side.branch() >= 0) {
            debugger.goTo(side.branch(), side.thread());
            branch = Place.of(debugger, debugger.frame());
            values = Deciders.of(debugger, history, branch.text);
        }
        return new Account(
                side.position(),
                side.thread(),
                place,
                side.ended() ? ending(history, side) : null,
                places,
                backtrace,
                side.branch(),
                branch,
                values);
    }

    private static String ending(History history, Parting.Side side) {
        Exit exit = history.timeline()
                .process(history.timeline().processOf(side.thread()))
                .exit();
        if (exit != null && exit.kind() == Exit.Kind.SIGNAL) {
            return "dies of " + Signals.name(exit.value());
        }
        return exit != null && exit.kind() == Exit.Kind.CODE ? "ends" : "gets no further";
    }
}
