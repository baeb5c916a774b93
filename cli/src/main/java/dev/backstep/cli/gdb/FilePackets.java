package dev.backstep.cli.gdb;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.TerminalText;
import dev.backstep.dwarf.FileSource;
import dev.backstep.engine.target.Mapping;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The {@code vFile} packets: a read-only file system that holds the journal's files, and a little of /proc. */
final class FilePackets {
    // The protocol's own error numbers.
    private static final int ENOENT = 2;
    private static final int EBADF = 9;
    private static final int EINVAL = 22;
    private static final int EMFILE = 24;
    private static final int EROFS = 30;

    private static final int MAX_OPEN_FILES = 4096;
    /** Leaves room for every byte to be escaped. */
    private static final int MAX_READ_BYTES = PacketChannel.MAX_PACKET_BYTES / 2 - 16;

    private static final int STAT_BYTES = 64;
    private static final int READ_ONLY_FILE = 0100444;

    private final Inferior inferior;
    private final FileSource files;
    private final Map<Long, ByteBuffer> open = new HashMap<>();
    private long lastDescriptor;

    FilePackets(Inferior inferior, FileSource files) {
        this.inferior = inferior;
        this.files = files;
    }

    void addTo(PacketTable table) {
        table.add("vFile", this::answer);
    }

    private String answer(String request) {
        String arguments = request.substring(request.indexOf(':') + 1);
        return switch (request.split(":", 2)[0]) {
            case "setfs" -> "F0";
            case "open" -> open(arguments);
            case "close" -> open.remove(Wire.number(arguments)) == null ? failure(EBADF) : "F0";
            case "pread" -> read(Wire.numbers(arguments, 3));
            case "fstat" ->
                Optional.ofNullable(open.get(Wire.number(arguments)))
                        .map(FilePackets::status)
                        .orElse(failure(EBADF));
            case "stat", "lstat" ->
                find(Wire.text(arguments)).map(FilePackets::status).orElse(failure(ENOENT));
            case "readlink" -> readLink(Wire.text(arguments));
            case "pwrite", "unlink" -> failure(EROFS);
            default -> Wire.UNSUPPORTED;
        };
    }

    private String open(String arguments) {
        int comma = arguments.indexOf(',');
        if (Wire.numbers(arguments.substring(comma + 1), 2)[0] != 0) {
            return failure(EROFS);
        }
        Optional<ByteBuffer> file = find(Wire.text(arguments.substring(0, comma)));
        if (file.isEmpty() || open.size() == MAX_OPEN_FILES) {
            return failure(file.isEmpty() ? ENOENT : EMFILE);
        }
        open.put(++lastDescriptor, file.get());
        return "F" + Wire.hex(lastDescriptor);
    }

    private String read(long[] arguments) {
        ByteBuffer file = open.get(arguments[0]);
        if (file == null) {
            return failure(EBADF);
        }
        int start = Wire.atMost(arguments[2], file.limit());
        byte[] bytes = new byte[Wire.atMost(arguments[1], Math.min(file.limit() - start, MAX_READ_BYTES))];
        file.get(start, bytes);
        return attachment(bytes);
    }

    private String readLink(String path) {
        return isInProc(path, "exe")
                ? attachment(inferior.executable().getBytes(UTF_8))
                : failure(find(path).isPresent() ? EINVAL : ENOENT);
    }

    private Optional<ByteBuffer> find(String path) {
        if (isInProc(path, "maps")) {
            return Optional.of(UTF_8.encode(maps()));
        }
        if (isInProc(path, "cmdline")) {
            return Optional.of(UTF_8.encode(String.join("\0", inferior.info().command()) + "\0"));
        }
        return files.read(path);
    }

    private boolean isInProc(String path, String name) {
        return path.matches("/proc/" + inferior.pid() + "(/task/\\d+)?/" + name);
    }

    private String maps() {
        StringBuilder text = new StringBuilder();
        for (Mapping mapping : inferior.target().mappings(inferior.process())) {
            text.append("%08x-%08x %s- %08x 00:00 0 %s\n"
                    .formatted(
                            mapping.start(),
                            mapping.end(),
                            mapping.permissions(),
                            mapping.offset(),
                            TerminalText.line(mapping.name())));
        }
        return text.toString();
    }

    /** The protocol's {@code struct stat}, which is big-endian: the mode is at 8, the links at 12, the size at 28. */
    private static String status(ByteBuffer file) {
        return attachment(ByteBuffer.allocate(STAT_BYTES)
                .putInt(8, READ_ONLY_FILE)
                .putInt(12, 1)
                .putLong(28, file.limit())
                .array());
    }

    private static String attachment(byte[] bytes) {
        return "F" + Wire.hex(bytes.length) + ";" + Wire.binary(bytes);
    }

    private static String failure(int errno) {
        return "F-1," + Wire.hex(errno);
    }
}
