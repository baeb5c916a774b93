package dev.backstep.cli.gdb;

import dev.backstep.dwarf.elf.Segment;
import dev.backstep.engine.symbols.LoadedModule;
import dev.backstep.engine.target.Mapping;
import dev.backstep.engine.target.ThreadInfo;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;

/** What a client fetches with {@code qXfer}, and other facts about the address space. */
final class Documents {
    private static final long DT_DEBUG = 21;

    private final Inferior inferior;
    private final Map<String, Supplier<String>> documents;

    Documents(Inferior inferior) {
        this.inferior = inferior;
        this.documents = Map.of(
                "features", () -> inferior.target().architecture().registers().targetDescription(),
                "auxv", () -> Wire.binary(inferior.info().auxv()),
                "exec-file", () -> Wire.binary(inferior.executable()),
                "threads", this::threads,
                "libraries-svr4", this::libraries);
    }

    void addTo(PacketTable table) {
        table.add("qXfer", this::read);
        table.add("qGetTLSAddr", this::threadLocalAddress);
        // LLDB finds the loader and its list of libraries with these two.
        table.add("qShlibInfoAddr", unused -> loaderListPointer());
        table.add("qMemoryRegionInfo", address -> region(Wire.number(address)));
    }

    /** Their part of the answer to {@code qSupported}. */
    String features() {
        return String.join(
                "",
                documents.keySet().stream()
                        .sorted()
                        .map(name -> ";qXfer:" + name + ":read+")
                        .toList());
    }

    private String read(String arguments) {
        String[] fields = arguments.split(":", -1);
        Supplier<String> source = documents.get(fields[0]);
        if (source == null || fields.length < 2 || !fields[1].equals("read")) {
            return Wire.UNSUPPORTED;
        }
        if (fields.length != 4 || (fields[0].equals("features") && !fields[2].equals("target.xml"))) {
            return "E00";
        }
        long[] range = Wire.numbers(fields[3], 2);
        String document = source.get();
        int start = Wire.atMost(range[0], document.length());
        int end = start
                + Wire.atMost(range[1], Math.min(document.length() - start, PacketChannel.MAX_PACKET_BYTES / 2 - 1));
        return (end == document.length() ? "l" : "m") + document.substring(start, end);
    }

    private String threads() {
        StringBuilder xml = new StringBuilder("<threads>\n");
        for (ThreadInfo thread : inferior.threads()) {
            xml.append("<thread id=\"").append(inferior.idOf(thread)).append("\"/>\n");
        }
        return xml.append("</threads>\n").toString();
    }

    /**
     * The list is made from the mappings, which every journal has at every position, and not from the loader's own
     * list, which is in writable memory. A module's first address stands in for the address of its link map.
     */
    private String libraries() {
        StringBuilder xml = new StringBuilder("<library-list-svr4 version=\"1.0\"");
        inferior.modules()
                .executable()
                .ifPresent(main -> xml.append(" main-lm=\"0x")
                        .append(Wire.hex(main.start()))
                        .append('"'));
        xml.append(">\n");
        for (LoadedModule module : inferior.modules().modules()) {
            Optional<Segment> dynamic = module.elf().segment(Segment.DYNAMIC);
            if (!module.isExecutable() && module.path().startsWith("/") && dynamic.isPresent()) {
                xml.append("<library name=\"%s\" lm=\"0x%x\" l_addr=\"0x%x\" l_ld=\"0x%x\" lmid=\"0x0\"/>\n"
                        .formatted(
                                Wire.xml(module.path()),
                                module.start(),
                                module.bias(),
                                module.bias() + dynamic.get().address()));
            }
        }
        return Wire.binary(xml.append("</library-list-svr4>\n").toString());
    }

    private String loaderListPointer() {
        LoadedModule program = inferior.modules().executable().orElse(null);
        OptionalLong slot =
                program == null ? OptionalLong.empty() : program.elf().dynamicSlot(DT_DEBUG);
        return program != null && slot.isPresent() ? Wire.hex(program.bias() + slot.getAsLong()) : Wire.ERROR;
    }

    /** The mapping that holds an address, or else the gap from there to the next one. */
    private String region(long address) {
        for (Mapping mapping : inferior.target().mappings(inferior.process())) {
            if (Long.compareUnsigned(address, mapping.start()) < 0) {
                return "start:%x;size:%x;".formatted(address, mapping.start() - address);
            }
            if (Long.compareUnsigned(address, mapping.end()) < 0) {
                return "start:%x;size:%x;permissions:%s;name:%s;"
                        .formatted(
                                mapping.start(),
                                mapping.end() - mapping.start(),
                                mapping.permissions().replace("-", ""),
                                Wire.hex(mapping.name()));
            }
        }
        return "start:%x;size:%x;".formatted(address, -1 - address);
    }

    private String threadLocalAddress(String arguments) {
        int comma = arguments.indexOf(',');
        long[] place = Wire.numbers(arguments.substring(comma + 1), 2);
        Optional<ThreadInfo> thread = inferior.find(arguments.substring(0, Math.max(comma, 0)));
        // GDB gives no link map for a static executable.
        Optional<LoadedModule> module = place[1] == 0
                ? inferior.modules().executable()
                : inferior.modules().moduleAt(place[1]);
        if (thread.isEmpty() || module.isEmpty()) {
            return Wire.ERROR;
        }
        OptionalLong address =
                inferior.debugger().stack(thread.get().number()).top().threadLocalAddress(module.get(), place[0]);
        return address.isPresent() ? Wire.hex(address.getAsLong()) : Wire.ERROR;
    }
}
