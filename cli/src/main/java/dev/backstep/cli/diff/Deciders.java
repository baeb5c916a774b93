package dev.backstep.cli.diff;

import dev.backstep.arch.Disassembler;
import dev.backstep.btrace.flow.History;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.Target;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.engine.values.Context;
import dev.backstep.engine.values.FrameValues;
import dev.backstep.engine.values.ValueException;
import dev.backstep.engine.values.ValuePrinter;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The values that decided a branch: what its source line names, and the registers that were compared. */
final class Deciders {
    private static final Pattern NOT_CODE =
            Pattern.compile("\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)'|/\\*.*?(?:\\*/|$)|//.*");
    /** A variable with any members and subscripts, but no call. */
    private static final Pattern PATH = Pattern.compile(
            "(?:(?<=[(!])\\*|(?<![\\w.]|->))[A-Za-z_][\\w:]*+(?:(?:\\.|->)\\w++|\\[[\\w +-]++])*+(?!\\s*\\()");

    private static final Pattern COMPARISON = Pattern.compile("v?(cmp|test|tst|u?comis|fcmp)\\w*\\s.*");
    private static final int MAX_LINE_CHARS = 500;
    private static final int MAX_INSTRUCTIONS_BACK = 4;

    private final Debugger debugger;
    private final Map<String, String> values = new LinkedHashMap<>();

    private Deciders(Debugger debugger) {
        this.debugger = debugger;
    }

    /** By name. The debugger stands at the branch, whose line has this text, and is left somewhere before it. */
    static Map<String, String> of(Debugger debugger, History history, String line) {
        Deciders deciders = new Deciders(debugger);
        if (debugger.target().kind() != Target.Kind.BRANCH_TRACE) {
            deciders.addVariables(line.substring(0, Math.min(line.length(), MAX_LINE_CHARS)));
            deciders.addComparedRegisters(history);
        }
        return deciders.values;
    }

    private void addVariables(String line) {
        Context context = debugger.context();
        ValuePrinter printer = new ValuePrinter(context, debugger.workspace().options());
        for (Matcher path = PATH.matcher(NOT_CODE.matcher(line).replaceAll(" ")); path.find(); ) {
            if (!path.group().contains("++") && !path.group().contains("--")) {
                addIfValue(path.group(), printer);
            }
        }
        if (line.isEmpty()) {
            Stream.concat(FrameValues.arguments(context).stream(), FrameValues.locals(context).stream())
                    .forEach(variable -> values.putIfAbsent(variable.name(), printer.printBrief(variable.value())));
        }
    }

    private void addIfValue(String expression, ValuePrinter printer) {
        try {
            values.put(expression, printer.printNested(debugger.evaluate(expression)));
        } catch (UnmappedException e) {
            values.put(expression, "<error: " + e.getMessage() + ">");
        } catch (ValueException | DwarfException keywordTypeOrMacro) {
            // Most words of a line are no variables.
        }
    }

    private void addComparedRegisters(History history) {
        Target target = debugger.target();
        int thread = debugger.thread();
        int process = debugger.process();
        Disassembler disassembler = target.architecture().disassembler();
        long position = target.position();
        for (int back = 0; back <= MAX_INSTRUCTIONS_BACK && position >= 0; back++) {
            debugger.goTo(position);
            long pc = history.pc(thread, position);
            String text = disassembler
                    .decode(target.readKnown(process, pc, target.architecture().maxInstructionBytes()), pc)
                    .text();
            if (COMPARISON.matcher(text).matches()) {
                addRegisters(text.replaceAll("\\s+", " ").replaceAll(" # .*", ""), target.registers(thread));
                return;
            }
            position = history.previousInstruction(thread, position);
        }
    }

    /** Registers that only form an address are left out. */
    private void addRegisters(String instruction, Registers registers) {
        for (String word : instruction.replaceAll("\\(.*?\\)|\\[.*?]", "").split("\\W+", -1)) {
            debugger.target()
                    .architecture()
                    .registers()
                    .named(word)
                    .filter(register -> register.size() <= Long.BYTES && register.isAvailable(registers.missing()))
                    .ifPresent(register -> values.put(
                            "$" + word + " in " + instruction,
                            "0x" + Long.toHexString(register.value(registers.words()))));
        }
    }
}
