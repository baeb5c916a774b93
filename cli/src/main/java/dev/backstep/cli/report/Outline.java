package dev.backstep.cli.report;

import dev.backstep.cli.TerminalText;
import dev.backstep.cli.journals.Descriptions;
import dev.backstep.cli.report.Report.FrameState;
import dev.backstep.cli.report.Report.Step;
import dev.backstep.cli.report.Report.ThreadState;
import dev.backstep.cli.report.Report.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A report as sections of lines, which the forms for people lay out. Headings are ours alone. All of the program's text
 * is in the lines, each of which is one line and free of control characters.
 */
final class Outline {
    /** What a line is, for forms that can show that. */
    enum Tone {
        PLAIN,
        /** The line at fault, and other things to see first. */
        STRONG,
        /** Libraries' frames, and surrounding source. */
        FAINT
    }

    /** A heading and its lines. */
    record Section(String heading, List<Row> rows) {
        Section add(Tone tone, String text) {
            rows.add(new Row(tone, TerminalText.line(text.replace("\t", "    "))));
            return this;
        }
    }

    record Row(Tone tone, String text) {}

    private final Report report;
    private final List<Section> sections = new ArrayList<>();

    private Outline(Report report) {
        this.report = report;
    }

    static String headline(Report report) {
        Report.Failure failure = report.failure();
        boolean placed = failure.kind() != Report.Kind.NONE && failure.place().function() != null;
        return TerminalText.line(
                failure.summary() + (placed ? ", in " + failure.place().text() : ""));
    }

    /** The first is the overview, and has no heading. */
    static List<Section> of(Report report) {
        Outline outline = new Outline(report);
        outline.overview();
        outline.waits();
        report.threads().stream().limit(1).forEach(outline::thread);
        if (!report.origin().equals(Report.Trail.NONE)) {
            outline.steps(
                            "Where the bad value came from, newest first",
                            report.origin().steps())
                    .add(Tone.STRONG, report.origin().conclusion());
        }
        report.threads().stream().skip(1).forEach(outline::thread);
        outline.history();
        return outline.sections.stream()
                .filter(section -> !section.rows().isEmpty())
                .toList();
    }

    private Section section(String heading) {
        Section section = new Section(heading, new ArrayList<>());
        sections.add(section);
        return section;
    }

    private void overview() {
        Report.Failure failure = report.failure();
        Section section = section("")
                .add(Tone.PLAIN, "Command:      " + report.command())
                .add(Tone.PLAIN, "Position:     " + failure.position() + ", in thread " + failure.thread());
        if (failure.instruction() != null) {
            section.add(Tone.PLAIN, "Instruction:  " + failure.instruction());
        }
        boolean opensThere = failure.kind() == Report.Kind.SIGNAL || failure.kind() == Report.Kind.TIMEOUT;
        section.add(
                Tone.PLAIN,
                "Open it with: backstep replay " + Descriptions.command(List.of(report.journal()))
                        + (opensThere || failure.kind() == Report.Kind.NONE ? "" : " --at " + failure.position()));
        report.notes().forEach(note -> section.add(Tone.PLAIN, "Note:         " + note));
    }

    private void waits() {
        Section section = section("Who waits for what");
        report.deadlocks().forEach(deadlock -> section.add(Tone.STRONG, deadlock));
        for (ThreadState thread : report.threads()) {
            Wait wait = thread.waiting();
            if (wait != null) {
                section.add(Tone.PLAIN, "Thread " + thread.number() + " " + wait.text());
                Step taken = wait.taken();
                if (taken != null) {
                    section.add(
                            Tone.FAINT,
                            "    taken at position " + taken.position() + " in "
                                    + taken.place().text());
                }
            }
        }
    }

    private void thread(ThreadState thread) {
        Section section =
                section("Thread " + thread.number() + " (tid " + thread.tid() + ", pid " + thread.pid() + ")");
        for (FrameState frame : thread.frames()) {
            Report.Place place = frame.place();
            String arguments = frame.arguments().stream()
                    .map(argument -> argument.name() + "=" + argument.value())
                    .collect(Collectors.joining(", "));
            String where = place.file() != null
                    ? " at " + place.file() + ":" + place.line()
                    : frame.library() != null ? " from " + frame.library() : "";
            String function =
                    place.function() == null ? "0x" + Long.toHexString(frame.pc()) + " in ??" : place.function();
            section.add(
                    frame.library() == null ? Tone.PLAIN : Tone.FAINT,
                    String.format("#%-2d %s (%s)%s", frame.level(), function, arguments, where));
            for (Report.Line line : frame.source()) {
                boolean current = line.number() == place.line();
                section.add(
                        current ? Tone.STRONG : Tone.FAINT,
                        String.format("    %s %5d | %s", current ? ">" : " ", line.number(), line.text())
                                .stripTrailing());
            }
            frame.locals().forEach(local -> section.add(Tone.PLAIN, "      " + local.name() + " = " + local.value()));
        }
        if (thread.cut() != null) {
            section.add(Tone.FAINT, thread.cut());
        }
    }

    private Section steps(String heading, List<Step> steps) {
        Section section = section(heading);
        for (Step step : steps) {
            String place = step.place().function() == null ? "" : step.place().text() + ": ";
            section.add(
                    Tone.PLAIN, positioned(step.position()) + "thread " + step.thread() + "  " + place + step.text());
        }
        return section;
    }

    private String positioned(long position) {
        return String.format("%" + Long.toString(report.end()).length() + "d  ", position);
    }

    private void history() {
        Section output = section("Last output");
        for (Report.Output line : report.output()) {
            output.add(
                    Tone.PLAIN, positioned(line.position()) + (line.stream() == 1 ? "out| " : "err| ") + line.text());
        }
        steps("Last system calls", report.syscalls());
        Section switches = section("Last thread switches");
        for (Report.Switch change : report.switches()) {
            switches.add(
                    Tone.PLAIN,
                    positioned(change.position()) + "thread " + change.from() + " -> " + change.to()
                            + (change.place().function() == null
                                    ? ""
                                    : ", leaving " + change.place().text()));
        }
    }
}
