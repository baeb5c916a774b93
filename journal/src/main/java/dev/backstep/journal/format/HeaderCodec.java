package dev.backstep.journal.format;

import dev.backstep.journal.ByteSink;
import dev.backstep.journal.ByteSource;
import dev.backstep.journal.Header;
import dev.backstep.journal.Mode;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The body of the header entry. */
public final class HeaderCodec {
    private HeaderCodec() {}

    public static ByteSink encode(Header header) {
        ByteSink out = new ByteSink().number(header.mode().ordinal()).text(header.architecture());
        out.number(header.features().size());
        for (String feature : new TreeSet<>(header.features())) {
            out.text(feature);
        }
        out.list(header.command()).list(header.environment()).bytes(header.folder());
        Instant created = header.created();
        out.number(created.getEpochSecond()).number(created.getNano());
        out.number(header.settings().size());
        for (Map.Entry<String, String> setting : new TreeMap<>(header.settings()).entrySet()) {
            out.text(setting.getKey()).text(setting.getValue());
        }
        return out;
    }

    public static Header decode(ByteSource in) {
        Mode mode = in.choice(Mode.values());
        String architecture = in.text();
        Set<String> features = new TreeSet<>();
        for (int left = in.count(); left > 0; left--) {
            features.add(in.text());
        }
        List<byte[]> command = in.list();
        List<byte[]> environment = in.list();
        byte[] folder = in.bytes();
        Instant created = Instant.ofEpochSecond(in.upTo(1L << 37), in.upTo(999_999_999));
        Map<String, String> settings = new TreeMap<>();
        for (int left = in.count(); left > 0; left--) {
            settings.put(in.text(), in.text());
        }
        return new Header(
                mode,
                architecture,
                Collections.unmodifiableSet(features),
                command,
                environment,
                folder,
                created,
                Collections.unmodifiableMap(settings));
    }
}
