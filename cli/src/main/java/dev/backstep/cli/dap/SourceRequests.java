package dev.backstep.cli.dap;

import dev.backstep.cli.CommandFailure;
import dev.backstep.dwarf.FileSource;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.control.CodeSpec;
import dev.backstep.engine.control.Debugger;
import dev.backstep.engine.symbols.SourceText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.lsp4j.debug.Source;
import org.eclipse.lsp4j.debug.SourceArguments;
import org.eclipse.lsp4j.debug.SourcePresentationHint;
import org.eclipse.lsp4j.debug.SourceResponse;

/** Names source files to the editor: by path if the disk has the right text, and else, as from a pack, by reference. */
final class SourceRequests {
    private final Debugger debugger;
    private final List<SourceFile> byReference = new ArrayList<>();
    private final Map<SourceText, Source> described = new HashMap<>();

    SourceRequests(Debugger debugger) {
        this.debugger = debugger;
    }

    Source describe(SourceFile file) {
        Source source = new Source();
        source.setName(file.baseName());
        SourceText text = read(file).orElse(null);
        if (text == null) {
            source.setPath(file.path());
            source.setPresentationHint(SourcePresentationHint.DEEMPHASIZE);
            return source;
        }
        return described.computeIfAbsent(text, unused -> {
            source.setPath(text.path());
            if (!FileSource.DISK
                    .read(text.path())
                    .map(bytes -> decode(text.path(), bytes))
                    .equals(Optional.of(text))) {
                byReference.add(file);
                source.setSourceReference(byReference.size());
                source.setOrigin("from the pack");
            }
            return source;
        });
    }

    SourceResponse content(SourceArguments arguments) {
        Source source = arguments.getSource();
        int reference = source != null && source.getSourceReference() != null
                ? source.getSourceReference()
                : arguments.getSourceReference();
        SourceText text = referredTo(reference)
                .flatMap(this::read)
                .orElseThrow(() -> new CommandFailure("The source file is not available."));
        SourceResponse response = new SourceResponse();
        response.setContent(String.join("\n", text.lines()) + "\n");
        return response;
    }

    /** A line of one of the editor's files, which the compiler may have known by another path. */
    CodeSpec line(Source source, int line) {
        String path = source.getPath() != null ? source.getPath() : String.valueOf(source.getName());
        Optional<SourceFile> known = Optional.ofNullable(source.getSourceReference())
                .flatMap(this::referredTo)
                .or(() -> debugger.modules().sourceFiles(path.substring(path.lastIndexOf('/') + 1)).stream()
                        .filter(file -> read(file)
                                .filter(text -> isSameFile(text.path(), path))
                                .isPresent())
                        .findFirst());
        return known.isPresent() ? new CodeSpec.FileLine(known.get(), line) : new CodeSpec.Line(path, line);
    }

    private Optional<SourceFile> referredTo(int reference) {
        return reference > 0 && reference <= byReference.size()
                ? Optional.of(byReference.get(reference - 1))
                : Optional.empty();
    }

    private Optional<SourceText> read(SourceFile file) {
        return debugger.symbols().sources().read(file);
    }

    private static SourceText decode(String path, ByteBuffer content) {
        byte[] bytes = new byte[content.remaining()];
        content.get(bytes);
        return SourceText.decode(path, bytes);
    }

    private static boolean isSameFile(String one, String other) {
        try {
            return Files.isSameFile(Path.of(one), Path.of(other));
        } catch (IOException | InvalidPathException e) {
            return false;
        }
    }
}
