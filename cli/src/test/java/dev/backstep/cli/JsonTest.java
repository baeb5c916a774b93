package dev.backstep.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import org.junit.jupiter.api.Test;

class JsonTest {
    @Test
    void whatCouldSteerATerminalIsEscapedAndReadsBackTheSame() {
        JsonObject document = new JsonObject();
        document.addProperty("text", "\033[2J \177 \u009b2J \u202e \u2066 \n <");
        document.add("none", null);
        String text = Json.text(document);
        assertTrue(text.matches("[ -~\n]*"), text);
        assertEquals(document, JsonParser.parseString(text));
    }
}
