package dev.backstep.arch;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes a register set as the XML that GDB reads from a remote stub. */
final class TargetDescription {
    private record Lane(String name, String type, int bytes) {}

    private static final List<Lane> LANES = List.of(
            new Lane("bfloat16", "bfloat16", 2),
            new Lane("half", "ieee_half", 2),
            new Lane("float", "ieee_single", 4),
            new Lane("double", "ieee_double", 8),
            new Lane("int8", "int8", 1),
            new Lane("int16", "int16", 2),
            new Lane("int32", "int32", 4),
            new Lane("int64", "int64", 8));

    private final StringBuilder xml = new StringBuilder();
    private final Set<String> defined = new HashSet<>();

    private TargetDescription() {}

    static String of(String gdbName, Map<String, List<Register>> features, Map<Register, RegisterSet.Group> groups) {
        TargetDescription out = new TargetDescription();
        out.line("<?xml version=\"1.0\"?>\n<!DOCTYPE target SYSTEM \"gdb-target.dtd\">\n<target>");
        out.line("<architecture>%s</architecture>\n<osabi>GNU/Linux</osabi>", gdbName);
        features.forEach((name, registers) -> {
            out.line("<feature name=\"%s\">", name);
            out.defined.clear();
            List<String> types = registers.stream().map(out::define).toList();
            for (int i = 0; i < registers.size(); i++) {
                Register register = registers.get(i);
                RegisterSet.Group group = groups.get(register);
                String attribute = group == RegisterSet.Group.VECTOR
                        ? " group=\"vector\""
                        : group == RegisterSet.Group.FLOAT || !register.isTracked() ? " group=\"float\"" : "";
                out.line(
                        "<reg name=\"%s\" bitsize=\"%s\" type=\"%s\"%s/>",
                        register.name(), 8 * register.size(), types.get(i), attribute);
            }
            out.line("</feature>");
        });
        out.line("</target>");
        return out.xml.toString();
    }

    /** The name of a register's type, after writing its definition if it needs one. */
    private String define(Register register) {
        return switch (register.type()) {
            case INTEGER -> "int" + 8 * register.size();
            case UNSIGNED -> "uint" + 8 * register.size();
            case DATA_POINTER -> "data_ptr";
            case CODE_POINTER -> "code_ptr";
            case FLOAT -> register.size() == 4 ? "ieee_single" : "ieee_double";
            case X87_EXTENDED -> "i387_ext";
            case FLAGS -> flags(register);
            case VECTOR -> vector(register.size());
        };
    }

    private String flags(Register register) {
        String id = register.name() + "_flags";
        line("<flags id=\"%s\" size=\"%s\">", id, register.size());
        for (Register.Flag flag : register.flags()) {
            line("<field name=\"%s\" start=\"%s\" end=\"%s\" type=\"bool\"/>", flag.name(), flag.bit(), flag.bit());
        }
        line("</flags>");
        return id;
    }

    private String vector(int size) {
        String id = "vec" + 8 * size;
        if (defined.add(id)) {
            for (Lane lane : LANES) {
                line("<vector id=\"%s%s\" type=\"%s\" count=\"%s\"/>", id, lane.name, lane.type, size / lane.bytes);
            }
            line("<union id=\"%s\">", id);
            for (Lane lane : LANES) {
                line("<field name=\"v%s_%s\" type=\"%s%s\"/>", size / lane.bytes, lane.name, id, lane.name);
            }
            line(size == 16 ? "<field name=\"uint128\" type=\"uint128\"/></union>" : "</union>");
        }
        return id;
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not among the dependencies.
    private void line(String format, Object... arguments) {
        xml.append(String.format(format, arguments)).append('\n');
    }
}
