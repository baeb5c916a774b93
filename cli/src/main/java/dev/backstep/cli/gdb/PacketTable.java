package dev.backstep.cli.gdb;

import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Finds the handler of a packet by its name, and gives it what follows the name. */
final class PacketTable {
    private final Map<String, UnaryOperator<String>> handlers = new HashMap<>();

    void add(String name, UnaryOperator<String> handler) {
        handlers.put(name, handler);
    }

    String answer(String packet) {
        if (packet.isEmpty()) {
            return Wire.UNSUPPORTED;
        }
        char kind = packet.charAt(0);
        boolean word = kind == 'q' || kind == 'Q' || kind == 'v';
        int nameEnd = kind == 'H' || kind == 'b' ? Math.min(2, packet.length()) : 1;
        while (word && nameEnd < packet.length() && ":;,".indexOf(packet.charAt(nameEnd)) < 0) {
            nameEnd++;
        }
        UnaryOperator<String> handler = handlers.get(packet.substring(0, nameEnd));
        return handler == null
                ? Wire.UNSUPPORTED
                : handler.apply(packet.substring(Math.min(packet.length(), word ? nameEnd + 1 : nameEnd)));
    }
}
