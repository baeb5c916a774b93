package dev.backstep.dwarf.line;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.model.SourceFile;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The header of a line program, of DWARF 2 to 5: its parameters and its files. */
public final class LineHeader {
    private static final int LNCT_PATH = 1;
    private static final int LNCT_DIRECTORY_INDEX = 2;

    /** What a header needs from its compilation unit. */
    public interface Owner {
        String compilationDirectory();

        /** The name of the main source file. */
        String name();

        /** Reads an attribute value of a string form. */
        String string(ByteReader in, int form, int offsetSize);

        /** Reads an attribute value of any form; it means something only for a constant. */
        long number(ByteReader in, int form, int offsetSize);
    }

    private record Entry(String name, long directory) {}

    final int instructionLength;
    final boolean defaultIsStatement;
    final int lineBase;
    final int lineRange;
    final int opcodeBase;
    final byte[] argumentCounts;
    final ByteReader program;

    private final Owner owner;
    private final int version;
    private final List<Entry> directories = new ArrayList<>();
    private final List<Entry> entries = new ArrayList<>();
    private final @Nullable SourceFile[] files;

    public LineHeader(ByteReader section, Owner owner) {
        this.owner = owner;
        ByteReader.Contribution table = section.contribution();
        program = table.body();
        version = program.u16();
        if (version < 2 || version > 5) {
            throw program.fault("a line table of version " + version);
        }
        program.skip(version == 5 ? 2 : 0);
        ByteReader in = program.take(program.unsigned(table.offsetSize()));
        instructionLength = in.u8();
        in.skip(version >= 4 ? 1 : 0);
        defaultIsStatement = in.u8() != 0;
        lineBase = (int) in.signed(1);
        lineRange = in.u8();
        opcodeBase = in.u8();
        if (lineRange == 0 || opcodeBase == 0) {
            throw in.fault("a line table with no opcodes");
        }
        argumentCounts = in.bytes(opcodeBase - 1L);
        if (version == 5) {
            readDescribed(in, table.offsetSize(), directories);
            readDescribed(in, table.offsetSize(), entries);
        } else {
            readPlain(in);
        }
        files = new SourceFile[entries.size()];
    }

    private void readPlain(ByteReader in) {
        directories.add(new Entry("", 0));
        for (String name = in.string(); !name.isEmpty(); name = in.string()) {
            directories.add(new Entry(name, 0));
        }
        entries.add(new Entry("", 0));
        for (String name = in.string(); !name.isEmpty(); name = in.string()) {
            entries.add(new Entry(name, in.uleb()));
            in.uleb();
            in.uleb();
        }
    }

    private void readDescribed(ByteReader in, int offsetSize, List<Entry> into) {
        int[] format = new int[2 * in.u8()];
        for (int i = 0; i < format.length; i++) {
            format[i] = (int) in.uleb();
        }
        long count = in.uleb();
        if (count < 0 || count > in.remaining()) {
            throw in.fault("too many files");
        }
        for (long n = 0; n < count; n++) {
            String name = "";
            long directory = 0;
            for (int i = 0; i < format.length; i += 2) {
                if (format[i] == LNCT_PATH) {
                    name = owner.string(in, format[i + 1], offsetSize);
                } else {
                    long value = owner.number(in, format[i + 1], offsetSize);
                    directory = format[i] == LNCT_DIRECTORY_INDEX ? value : directory;
                }
            }
            into.add(new Entry(name, directory));
        }
    }

    /** The file with this number, as rows and DW_AT_decl_file give it. */
    public @Nullable SourceFile file(long number) {
        if (number < 0
                || number >= files.length
                || entries.get((int) number).name.isEmpty()) {
            return null;
        }
        if (files[(int) number] == null) {
            files[(int) number] = resolve(entries.get((int) number));
        }
        return files[(int) number];
    }

    /** The files whose names end in {@code suffix}; a cheap first test, which leaves the others unresolved. */
    public List<SourceFile> filesEndingIn(String suffix) {
        List<SourceFile> found = new ArrayList<>();
        for (int i = 0; i < files.length; i++) {
            SourceFile file = entries.get(i).name.endsWith(suffix) ? file(i) : null;
            if (file != null) {
                found.add(file);
            }
        }
        return found;
    }

    private SourceFile resolve(Entry entry) {
        boolean listed = entry.directory >= 0 && entry.directory < directories.size();
        String name = SourceFile.join(listed ? directories.get((int) entry.directory).name : "", entry.name);
        SourceFile file = SourceFile.of(owner.compilationDirectory(), name);
        SourceFile main = SourceFile.of(owner.compilationDirectory(), owner.name());
        if (file.equals(main)) {
            return main;
        }
        // In DWARF 5 the first directory is the compilation directory itself, even where that is relative.
        return version == 5 && entry.directory == 0 ? SourceFile.of("", name) : file;
    }
}
