package dev.backstep.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Map;

/** Puts a failure into one line for the user. */
public final class Failures {
    /** These exceptions' messages hold only the path. */
    private static final Map<Class<?>, String> FILE_REASONS = Map.of(
            NoSuchFileException.class, "no such file or folder",
            AccessDeniedException.class, "permission denied",
            FileAlreadyExistsException.class, "already exists",
            NotDirectoryException.class, "not a folder",
            DirectoryNotEmptyException.class, "the folder is not empty");

    private Failures() {}

    public static String describe(Throwable failure) {
        if (failure instanceof UncheckedIOException && failure.getCause() instanceof IOException cause) {
            return describe(cause);
        }
        if (failure instanceof FileSystemException file && file.getReason() == null) {
            return file.getFile() + ": " + FILE_REASONS.getOrDefault(file.getClass(), "cannot be used");
        }
        if (failure instanceof OutOfMemoryError) {
            return "out of memory (" + failure.getMessage() + ")";
        }
        if (failure instanceof UnsatisfiedLinkError
                && String.valueOf(failure.getMessage()).contains("/JNA/")) {
            return "cannot load the JNA library from the cache folder: set XDG_CACHE_HOME to one that allows programs to run";
        }
        String message = failure.getMessage();
        boolean meantForTheUser = failure instanceof IOException
                || failure instanceof UnsupportedOperationException
                || failure.getClass() == IllegalArgumentException.class
                || failure.getClass().getName().startsWith("dev.backstep.");
        return message != null && meantForTheUser
                ? message
                : "internal error: " + failure + " (set BACKSTEP_TRACE=1 for details)";
    }
}
