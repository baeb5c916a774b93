package dev.backstep.cli.gdb;

import dev.backstep.arch.Register;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.engine.target.Registers;
import dev.backstep.engine.target.ThreadInfo;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** The packets that read registers, memory and threads, and those that would write them. */
final class StatePackets {
    private static final String REFUSAL = Wire.error("The past cannot be changed: this is recorded history");

    private final Inferior inferior;
    private final List<Register> registers;
    /** Sent with every stop, which spares the client a round trip for each instruction that it steps. */
    private final List<Register> expedited;

    StatePackets(Inferior inferior) {
        this.inferior = inferior;
        var set = inferior.target().architecture().registers();
        this.registers = set.remote();
        this.expedited = registers.stream()
                .filter(each -> each.equals(set.pc())
                        || each.equals(set.sp())
                        || set.named("fp").equals(Optional.of(each)))
                .toList();
    }

    void addTo(PacketTable table) {
        table.add("g", unused -> allRegisters());
        table.add("p", this::oneRegister);
        table.add("m", this::memory);
        for (String write : List.of("G", "M", "X")) {
            table.add(write, unused -> REFUSAL);
        }
        table.add("P", this::writeRegister);
        table.add("Hg", this::focusOn);
        table.add("T", this::focusOn);
        table.add("qC", unused -> "QC" + inferior.idOf(inferior.focus()));
        table.add(
                "qfThreadInfo",
                unused -> inferior.threads().stream().map(inferior::idOf).collect(Collectors.joining(",", "m", "")));
        table.add("qsThreadInfo", unused -> "l");
    }

    /** A stop reply for the thread in focus. {@code reason} is empty or ends in a semicolon. */
    String stopReply(int linuxSignal, String reason) {
        ThreadInfo thread = inferior.focus();
        Registers values = inferior.target().registers(thread.number());
        StringBuilder reply = new StringBuilder("T")
                .append(Wire.hexByte(Signals.toGdb(linuxSignal)))
                .append(reason);
        for (Register register : expedited) {
            if (register.isAvailable(values.missing())) {
                reply.append(Wire.hexByte(registers.indexOf(register)))
                        .append(':')
                        .append(spell(register, values))
                        .append(';');
            }
        }
        return reply.append("thread:").append(inferior.idOf(thread)).append(';').toString();
    }

    private String focusOn(String id) {
        Optional<ThreadInfo> thread = Inferior.isWildcard(id) ? Optional.of(inferior.focus()) : inferior.find(id);
        thread.ifPresent(found -> inferior.focusOn(found.number()));
        return thread.isPresent() ? Wire.OK : Wire.ERROR;
    }

    private String allRegisters() {
        Registers values = inferior.target().registers(inferior.focus().number());
        return registers.stream().map(register -> spell(register, values)).collect(Collectors.joining());
    }

    private String oneRegister(String number) {
        int index = Wire.atMost(Wire.number(number), registers.size());
        return index == registers.size()
                ? Wire.ERROR
                : spell(
                        registers.get(index),
                        inferior.target().registers(inferior.focus().number()));
    }

    /** GDB's {@code run} sets the kernel's note of a call to restart, which is no part of the program's state. */
    private String writeRegister(String assignment) {
        int index = Wire.atMost(Wire.number(assignment.split("=", 2)[0]), registers.size());
        return index < registers.size() && registers.get(index).name().startsWith("orig_") ? Wire.OK : REFUSAL;
    }

    private static String spell(Register register, Registers values) {
        return register.isAvailable(values.missing())
                ? HexFormat.of().formatHex(register.read(values.words()))
                : "xx".repeat(register.size());
    }

    /** The protocol has no mark for an unknown byte, so a reply ends before the first one. */
    private String memory(String arguments) {
        long[] range = Wire.numbers(arguments, 2);
        byte[] known = inferior.target()
                .readKnown(inferior.process(), range[0], Wire.atMost(range[1], PacketChannel.MAX_PACKET_BYTES / 2));
        return known.length == 0 ? Wire.ERROR : HexFormat.of().formatHex(known);
    }
}
