package dev.backstep.journal.write;

import dev.backstep.journal.JournalException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** Makes and removes journal folders. A journal holds the program's secrets, so it is its owner's alone. */
final class Folders {
    private Folders() {}

    static void create(Path folder) {
        try {
            Path parent = folder.toAbsolutePath().getParent();
            if (parent != null && !Files.exists(parent)) {
                Files.createDirectories(parent);
            }
            Files.createDirectory(
                    folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        } catch (FileAlreadyExistsException e) {
            throw new JournalException(folder + " already exists, and a journal never overwrites anything", e);
        } catch (IOException e) {
            throw new JournalException("cannot create " + folder + ": " + reason(e), e);
        }
    }

    /** Some file systems have no permissions to set; the others are also guarded by the journal's own folder. */
    static boolean makePrivate(Path path) {
        try {
            Files.setPosixFilePermissions(
                    path, PosixFilePermissions.fromString(Files.isDirectory(path) ? "rwx------" : "rw-------"));
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    static void delete(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            try (DirectoryStream<Path> children = Files.newDirectoryStream(path)) {
                for (Path child : children) {
                    delete(child);
                }
            }
        }
        Files.deleteIfExists(path);
    }

    static JournalException cannotWrite(Path folder, Throwable fault) {
        Throwable cause = fault;
        while (cause.getCause() != null && !(cause instanceof JournalException)) {
            cause = cause.getCause();
        }
        return cause instanceof JournalException known
                ? known
                : new JournalException("cannot write the journal " + folder + ": " + reason(cause), fault);
    }

    static String reason(Throwable fault) {
        if (fault instanceof AccessDeniedException) {
            return "Permission denied";
        }
        if (fault instanceof NoSuchFileException) {
            return "No such file or directory";
        }
        if (fault instanceof InternalError) {
            return "the disk is full or failing";
        }
        String reason = fault instanceof FileSystemException e ? e.getReason() : fault.getMessage();
        return reason == null
                ? fault.getClass().getSimpleName()
                : reason.lines().findFirst().orElse("");
    }
}
