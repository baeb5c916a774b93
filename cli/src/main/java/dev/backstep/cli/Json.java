package dev.backstep.cli;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import java.util.HexFormat;

/** Prints the JSON documents of subcommands. */
public final class Json {
    private Json() {}

    /** Indented, with its nulls and a last line end. Like any text of a program's, it is safe for a terminal. */
    public static String text(JsonElement document) {
        String plain = new GsonBuilder()
                .setPrettyPrinting()
                .serializeNulls()
                .disableHtmlEscaping()
                .create()
                .toJson(document);
        StringBuilder safe = new StringBuilder();
        for (int i = 0; i < plain.length(); i++) {
            char c = plain.charAt(i);
            // Gson has escaped those below the space, so any that remain are its layout.
            if (c > ' ' && TerminalText.isUnsafe(c)) {
                safe.append("\\u").append(HexFormat.of().toHexDigits(c));
            } else {
                safe.append(c);
            }
        }
        return safe.append('\n').toString();
    }
}
