package dev.backstep.cli.hunt;

import dev.backstep.cli.TerminalText;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;
import org.jspecify.annotations.Nullable;

/** A hunt's result as a JUnit XML file with one test case. */
final class JunitFile {
    private JunitFile() {}

    /** What went wrong, in one line and at length. */
    record Failure(String message, String report) {}

    static void write(Path file, String name, double seconds, String summary, @Nullable Failure failure)
            throws IOException {
        String time = String.format(Locale.ROOT, "%.3f", seconds);
        try (Writer out = Files.newBufferedWriter(file)) {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(out);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeStartElement("testsuites");
            start(
                    xml,
                    "testsuite",
                    "name",
                    "backstep hunt",
                    "tests",
                    "1",
                    "failures",
                    failure == null ? "0" : "1",
                    "errors",
                    "0",
                    "time",
                    time);
            start(xml, "testcase", "classname", "backstep.hunt", "name", name, "time", time);
            if (failure != null) {
                start(xml, "failure", "message", failure.message());
                xml.writeCharacters(plain(failure.report()));
                xml.writeEndElement();
            }
            start(xml, "system-out");
            xml.writeCharacters(plain(summary));
            xml.writeEndDocument();
            xml.close();
            out.write('\n');
        } catch (XMLStreamException e) {
            throw new IOException("cannot write " + file + ": " + e.getMessage(), e);
        }
    }

    private static void start(XMLStreamWriter xml, String element, String... namesAndValues) throws XMLStreamException {
        xml.writeStartElement(element);
        for (int i = 0; i < namesAndValues.length; i += 2) {
            xml.writeAttribute(namesAndValues[i], plain(namesAndValues[i + 1]));
        }
    }

    /** XML cannot hold control characters or these two non-characters, not even escaped. */
    private static String plain(String text) {
        return TerminalText.block(text).replace('\uFFFE', '\uFFFD').replace('\uFFFF', '\uFFFD');
    }
}
