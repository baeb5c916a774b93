package dev.backstep.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuantitiesTest {
    @Test
    void countsAreDecimalAndSizesBinary() {
        assertThat(new Quantities.Count().convert("500k")).isEqualTo(500_000);
        assertThat(new Quantities.Count().convert("1.5G")).isEqualTo(1_500_000_000);
        assertThat(new Quantities.Size().convert("8G")).isEqualTo(8L << 30);
        assertThat(new Quantities.Size().convert("2MiB")).isEqualTo(2 << 20);
        assertThat(new Quantities.Size().convert("64kB")).isEqualTo(64 << 10);
        assertThat(new Quantities.Time().convert("500ms")).isEqualTo(Duration.ofMillis(500));
        assertThat(new Quantities.Time().convert("5m")).isEqualTo(Duration.ofMinutes(5));
        assertThat(new Quantities.Time().convert("0.25")).isEqualTo(Duration.ofMillis(250));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0", "-5", "k", "1.2.3", "5x", "1e9", " 5", "99999999999999999999999", "."})
    void aBadValueGetsAnExample(String text) {
        assertThatThrownBy(() -> new Quantities.Count().convert(text)).hasMessageContaining("such as 500k");
        assertThatThrownBy(() -> new Quantities.Size().convert(text)).hasMessageContaining("such as 500M");
        assertThatThrownBy(() -> new Quantities.Time().convert(text)).hasMessageContaining("such as 500ms");
    }
}
