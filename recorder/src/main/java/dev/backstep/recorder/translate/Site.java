package dev.backstep.recorder.translate;

/** An instruction in a file, wherever and by whichever process that is mapped. */
public record Site(String file, long offset) {
    // Written out, as a record's own methods take tens of milliseconds to link.
    @Override
    public boolean equals(Object other) {
        return other instanceof Site that && offset == that.offset && file.equals(that.file);
    }

    @Override
    public int hashCode() {
        return file.hashCode() * 31 + Long.hashCode(offset);
    }
}
