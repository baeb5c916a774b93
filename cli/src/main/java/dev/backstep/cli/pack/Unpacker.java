package dev.backstep.cli.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.backstep.cli.CommandFailure;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** Extracts a pack, which is untrusted: only regular files are made, inside one folder and within the limits. */
final class Unpacker {
    private static final int MAX_NAME_CHARS = 4096;

    private Unpacker() {}

    static void extract(Path pack, Path folder) throws IOException {
        try (ZipFile zip = open(pack)) {
            checkVersion(pack, zip);
            if (zip.size() > Pack.MAX_ENTRIES) {
                throw new CommandFailure(pack + " holds more than " + Pack.MAX_ENTRIES + " files");
            }
            List<? extends ZipEntry> entries =
                    zip.stream().filter(entry -> !entry.isDirectory()).toList();
            checkEntries(pack, entries, Files.getFileStore(folder).getUsableSpace());
            for (ZipEntry entry : entries) {
                copy(zip, entry, folder.resolve(entry.getName()));
            }
        } catch (ZipException | EOFException | IllegalArgumentException e) {
            throw new CommandFailure(pack + " is damaged: " + e.getMessage());
        }
    }

    private static ZipFile open(Path pack) throws IOException {
        try {
            return new ZipFile(pack.toFile());
        } catch (ZipException e) {
            throw new CommandFailure(pack + " is not a journal, nor a whole pack");
        }
    }

    private static void checkVersion(Path pack, ZipFile zip) throws IOException {
        ZipEntry mark = zip.getEntry(Pack.MARK);
        if (mark == null) {
            throw new CommandFailure(pack + " is not a journal, nor a pack");
        }
        try (InputStream in = zip.getInputStream(mark)) {
            String version = new String(in.readNBytes(16), UTF_8);
            if (!version.equals(Pack.VERSION)) {
                throw new CommandFailure(
                        pack + " is a pack of version " + version.strip() + ", which needs a later backstep");
            }
        }
    }

    private static void checkEntries(Path pack, List<? extends ZipEntry> entries, long freeBytes) {
        long total = 0;
        for (ZipEntry entry : entries) {
            String name = entry.getName();
            if (name.length() > MAX_NAME_CHARS
                    || Stream.of(name.split("/", -1)).anyMatch(List.of("", ".", "..")::contains)) {
                throw new CommandFailure(pack + " names a file outside its own folder: " + name);
            }
            if (entry.getSize() < 0 || entry.getSize() > Pack.MAX_BYTES - total) {
                throw new CommandFailure(pack + " would unpack to more than " + (Pack.MAX_BYTES >> 30) + " GiB");
            }
            total += entry.getSize();
        }
        if (total > freeBytes) {
            throw new CommandFailure(pack + " needs " + (total >> 20) + " MiB in the cache folder, which has "
                    + (freeBytes >> 20) + " MiB free");
        }
    }

    private static void copy(ZipFile zip, ZipEntry entry, Path file) throws IOException {
        Files.createDirectories(file.getParent());
        CRC32 crc = new CRC32();
        byte[] buffer = new byte[1 << 16];
        long left = entry.getSize();
        try (InputStream in = zip.getInputStream(entry);
                OutputStream out = Files.newOutputStream(file, StandardOpenOption.CREATE_NEW)) {
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                left -= count;
                if (left < 0) {
                    throw new ZipException(entry.getName() + " is longer than it says");
                }
                crc.update(buffer, 0, count);
                out.write(buffer, 0, count);
            }
        }
        if (left != 0 || crc.getValue() != entry.getCrc()) {
            throw new ZipException(entry.getName() + " fails its checksum");
        }
    }
}
