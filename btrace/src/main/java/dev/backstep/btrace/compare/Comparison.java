package dev.backstep.btrace.compare;

import dev.backstep.btrace.compare.Landmark.FileIdentity;
import dev.backstep.btrace.flow.History;
import dev.backstep.btrace.timeline.Opening;
import dev.backstep.btrace.timeline.ProcessLife;
import dev.backstep.dwarf.model.SourceFile;
import dev.backstep.engine.symbols.ModuleMap;
import dev.backstep.engine.symbols.Symbols;
import dev.backstep.engine.target.MappedFile;
import dev.backstep.engine.target.Target;
import dev.backstep.journal.Event;
import dev.backstep.journal.Journal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Compares two whole runs, thread by thread. Threads are paired by the order in which they and their processes were
 * made, so the schedule does not matter. Only the program's own code counts: what a library does inside is passed over.
 */
public final class Comparison {
    /** A run, with a target that the comparison moves as it needs. */
    public record Run(History history, Target target, Symbols symbols) {
        ModuleMap modulesAt(int process, long position) {
            target.seek(position);
            return symbols.modules(process);
        }
    }

    private final Run good;
    private final Run bad;
    private final List<FileIdentity> sharedFiles = new ArrayList<>();
    private final Map<MappedFile, Optional<FileIdentity>> identities = new HashMap<>();

    private Comparison(Run good, Run bad) {
        this.good = good;
        this.bad = bad;
    }

    /** The parting that comes first in the bad run, if there is any. */
    public static Optional<Parting> firstParting(Run good, Run bad) {
        return new Comparison(good, bad).find();
    }

    /** Whether a source file belongs to a standard library, whose inline code and templates end up in programs. */
    public static boolean isLibrarySource(SourceFile file) {
        return Stream.of(
                        "/usr/include/",
                        "/usr/local/include/",
                        "/usr/lib/",
                        "/rustc/",
                        "/usr/src/rustc",
                        "/rust/deps/",
                        "/usr/share/go",
                        "/usr/local/go/")
                .anyMatch(file.path()::startsWith);
    }

    private Optional<Parting> find() {
        Survey goodSurvey = new Survey(good, file -> identify(file, bad.history.journal()));
        Survey badSurvey = new Survey(bad, file -> identify(file, good.history.journal()));
        Map<String, Integer> goodThreads = threadsByRole(good.history);
        Parting first = null;
        Parting cutShort = null;
        for (Map.Entry<String, Integer> role : threadsByRole(bad.history).entrySet()) {
            Integer twin = goodThreads.get(role.getKey());
            if (twin == null) {
                continue;
            }
            try (Walk inGood = new Walk(good.history, goodSurvey, twin);
                    Walk inBad = new Walk(bad.history, badSurvey, role.getValue())) {
                Parting found = part(
                                inGood,
                                inBad,
                                first == null ? Long.MAX_VALUE : first.bad().position())
                        .orElse(null);
                if (found != null && !isOnlyCutShort(found)) {
                    first = found;
                } else if (cutShort == null) {
                    cutShort = found;
                }
            }
        }
        return Optional.ofNullable(first != null ? first : cutShort);
    }

    private static Optional<Parting> part(Walk good, Walk bad, long before) {
        while (true) {
            Landmark expected = good.next();
            Landmark found = bad.next();
            if (bad.position() >= before || (expected == null && found == null)) {
                return Optional.empty();
            }
            if (expected == null || found == null || !expected.matches(found)) {
                return Optional.of(new Parting(good.side(), bad.side()));
            }
        }
    }

    /** A thread that just stops, through no failure of its own, was most likely ended by another. */
    private boolean isOnlyCutShort(Parting parting) {
        return stopsBlamelessly(good, parting.good()) || stopsBlamelessly(bad, parting.bad());
    }

    private static boolean stopsBlamelessly(Run run, Parting.Side side) {
        if (!side.ended()) {
            return false;
        }
        Opening opening = Opening.of(run.history);
        return opening.failure() == null || opening.thread() != side.thread();
    }

    private Optional<FileIdentity> identify(MappedFile file, Journal other) {
        return identities.computeIfAbsent(file, unused -> {
            ByteBuffer content = file.content();
            Optional<FileIdentity> known = sharedFiles.stream()
                    .filter(each -> each.content.equals(content))
                    .findFirst();
            if (known.isEmpty()
                    && other.stateEvents().stream()
                            .anyMatch(timed -> timed.event() instanceof Event.ObjectCreated object
                                    && object.content() >= 0
                                    && other.content(object.content()).equals(content))) {
                known = Optional.of(new FileIdentity(content));
                sharedFiles.add(known.get());
            }
            return known;
        });
    }

    /** Names each thread by descent: {@code /0/1:2} is the third thread of the first process's second child. */
    private static Map<String, Integer> threadsByRole(History history) {
        Map<Integer, String> names = new HashMap<>();
        Map<Integer, Integer> children = new HashMap<>();
        Map<String, Integer> threads = new LinkedHashMap<>();
        for (ProcessLife process : history.timeline().allProcesses()) {
            String name = names.getOrDefault(process.parent(), "") + "/"
                    + (children.merge(process.parent(), 1, Integer::sum) - 1);
            names.put(process.number(), name);
            for (int i = 0; i < process.threads().size(); i++) {
                threads.put(name + ":" + i, process.threads().get(i));
            }
        }
        return threads;
    }
}
