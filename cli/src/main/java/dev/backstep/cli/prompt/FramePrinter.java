package dev.backstep.cli.prompt;

import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.frames.Frame;
import dev.backstep.engine.symbols.SourceText;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import java.util.Optional;

/** Shows frames and their source lines in GDB's shapes. */
final class FramePrinter {
    private final Session session;
    private final Debugger debugger;
    private final Style style;

    FramePrinter(Session session) {
        this.session = session;
        this.debugger = session.debugger();
        this.style = session.style();
    }

    /** Such as {@code 0x0000000000401136 in main (argc=1) at a.c:7}. */
    String describe(int thread, Frame frame) {
        if (frame.kind() == Frame.Kind.SIGNAL) {
            return "<signal handler called>";
        }
        StringBuilder text = new StringBuilder();
        if (frame.showsAddress()) {
            text.append(style.address(address(frame.pc()))).append(" in ");
        }
        String arguments = FrameValues.argumentText(
                Context.of(debugger.target(), thread, frame),
                debugger.workspace().options());
        text.append(style.function(frame.functionName().orElse("??"))).append(style.text(" (" + arguments + ")"));
        Optional<SourceLine> line = frame.line();
        if (line.isPresent()) {
            text.append(" at ")
                    .append(style.file(line.get().file().name()))
                    .append(':')
                    .append(line.get().line());
        } else {
            frame.module()
                    .filter(module -> !module.isExecutable())
                    .ifPresent(module -> text.append(" from ").append(style.file(module.path())));
        }
        return text.toString();
    }

    String numbered(int thread, Frame frame) {
        return String.format("#%-2d ", frame.level()) + describe(thread, frame);
    }

    /** The selected frame after a heading, then its line. */
    void printWhere(String heading) {
        Frame frame = debugger.frame();
        session.printStyled(heading + describe(debugger.thread(), frame));
        frame.line().ifPresent(line -> session.printStyled(sourceLine(line)));
    }

    /** The selected frame with its level, then its line. */
    void printSelected() {
        session.state(Listing.class, Listing::new).forget();
        printWhere(String.format("#%-2d ", debugger.frame().level()));
    }

    /** Only the line, as after a step within one frame. */
    void printLine() {
        Frame frame = debugger.frame();
        Optional<SourceLine> line = frame.line();
        if (line.isEmpty()) {
            printWhere("");
        } else {
            session.printStyled(
                    (frame.showsAddress() ? style.address(address(frame.pc())) + "\t" : "") + sourceLine(line.get()));
        }
    }

    /** With all the digits that an address has on this architecture. */
    String address(long address) {
        return String.format("0x%0" + 2 * debugger.target().architecture().pointerBytes() + "x", address);
    }

    private String sourceLine(SourceLine line) {
        Optional<SourceText> source = debugger.symbols().sources().read(line.file());
        if (source.isEmpty()) {
            return line.line() + "\t" + style.text(line.file().name()) + ": No such file or directory.";
        }
        if (line.line() > source.get().lineCount()) {
            return style.text(outOfRange(line.line(), line.file().name(), source.get()));
        }
        return line.line() + "\t" + SourceColours.line(style, source.get(), line.line());
    }

    static String outOfRange(int line, String file, SourceText source) {
        return "Line number " + line + " out of range; \"" + file + "\" has " + source.lineCount() + " lines.";
    }
}
