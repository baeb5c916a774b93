package dev.backstep.tests.control;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.backstep.tests.support.Backstep;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

class ReferenceTest {
    @Test
    void theReferencePageIsCurrent() throws IOException {
        assertEquals(
                Backstep.call("reference").succeeded().out(),
                Files.readString(Backstep.ROOT.resolve("docs/commands.md")),
                "run: bin/backstep reference > docs/commands.md");
    }
}
