package dev.backstep.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.journal.format.Head;
import dev.backstep.journal.format.Kind;
import dev.backstep.journal.format.Layout;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class ChronicleTest {
    private static List<byte[]> excerpts(Path folder) {
        List<byte[]> excerpts = new ArrayList<>();
        try (ChronicleQueue queue = SingleChronicleQueueBuilder.binary(folder)
                        .readOnly(true)
                        .build();
                ExcerptTailer tailer = queue.createTailer()) {
            while (true) {
                try (DocumentContext document = tailer.readingDocument()) {
                    if (!document.isPresent()) {
                        return excerpts;
                    }
                    excerpts.add(document.wire().bytes().toByteArray());
                }
            }
        }
    }

    @Test
    void chroniclesOwnReaderFindsTheSameExcerpts(@TempDir Path temp) {
        Path folder = temp.resolve("journal");
        Sample sample = new Sample(Journals.create(folder, Sample.HEADER, new Retention(2000, 8L << 30, false)), 4);
        sample.run(500, 10, 5000);
        sample.writer.finish(Exit.code(0));

        List<byte[]> catalogue = excerpts(Layout.catalogue(folder));
        assertThat(catalogue.get(0)).isEqualTo(Layout.formatMark(1));
        assertThat(Head.decode(catalogue.get(catalogue.size() - 1), 0).label().kind())
                .isEqualTo(Kind.END);
        try (Journal journal = Journals.open(folder)) {
            List<Long> starts = new ArrayList<>();
            for (int index = 0; index < journal.segmentCount(); index++) {
                starts.add(journal.summary(index).start());
            }
            assertThat(excerpts(Layout.history(folder)).stream()
                            .map(excerpt -> Head.decode(excerpt, 0).label())
                            .filter(label -> label.kind() == Kind.SEGMENT)
                            .map(label -> label.a()))
                    .containsExactlyElementsOf(starts);
        }
    }

    @Test
    void analyticsAreNotOnTheClassPath() {
        assertThatThrownBy(() -> Class.forName("net.openhft.chronicle.analytics.Analytics"))
                .isInstanceOf(ClassNotFoundException.class);
    }
}
