package dev.backstep.replay;

import static dev.backstep.replay.RandomMachine.WATCHED;
import static dev.backstep.replay.RandomMachine.WATCHED_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.backstep.btrace.flow.History;
import dev.backstep.engine.target.Bytes;
import dev.backstep.engine.target.Direction;
import dev.backstep.engine.target.StopCondition;
import dev.backstep.engine.target.UnmappedException;
import dev.backstep.journal.Retention;
import dev.backstep.replay.RandomMachine.Probe;
import dev.backstep.replay.index.IndexCache;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Replay's memory and watches against a plain model, through forks, shared and double mappings, moves and discards. */
class RandomMemoryTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void everyByteIsKnownAndRightInAnyOrder(long seed) {
        RandomMachine machine = new RandomMachine(folder.resolve("journal"), seed, Retention.DEFAULT);
        assertThat(Verifier.verify(machine.journal).faults()).isEmpty();
        assertThat(machine.journal.segmentCount()).isGreaterThan(100);
        assertThat(knownShare(machine, IndexCache.NONE, seed)).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(longs = {4, 5})
    void aTrimmedJournalShowsOnlyWhatIsTrue(long seed) {
        RandomMachine machine =
                new RandomMachine(folder.resolve("journal"), seed, new Retention(3000, 1L << 30, false));
        assertThat(machine.journal.start()).isPositive();
        assertThat(knownShare(machine, IndexCache.NONE, seed)).isBetween(0.5, 0.9999);
    }

    /** After many reads of one word a page's view is narrowed, which must change no answer about it or the rest. */
    @Test
    void readingOneWordOverAndOverChangesNoAnswer() {
        RandomMachine machine = new RandomMachine(folder.resolve("journal"), 9, Retention.DEFAULT);
        try (FullTarget target = new FullTarget(new History(machine.journal), IndexCache.NONE)) {
            for (Probe probe : machine.probes) {
                if (probe.expected() != null) {
                    target.seek(probe.position());
                    int few = Math.min(probe.length(), Long.BYTES);
                    for (int length : new int[] {few, probe.length()}) {
                        assertThat(target.read(probe.space(), probe.address(), length)
                                        .data())
                                .as("%s", probe)
                                .isEqualTo(Arrays.copyOf(probe.expected(), length));
                    }
                    for (int i = 0; i < 300; i++) {
                        target.read(probe.space(), probe.address(), few);
                    }
                }
            }
        }
    }

    @Test
    void aKeptIndexIsPrivateAndSurvivesDamage() throws IOException {
        RandomMachine machine = new RandomMachine(folder.resolve("journal"), 6, Retention.DEFAULT);
        Path cache = folder.resolve("cache");
        Files.createDirectory(cache);
        Path stale = Files.write(cache.resolve("old.index1"), new byte[2 << 20]);
        assertThat(knownShare(machine, new IndexCache(cache, 1 << 20), 1)).isEqualTo(1);
        assertThat(stale).doesNotExist();
        Path index;
        try (Stream<Path> files = Files.list(cache)) {
            index = files.findFirst().orElseThrow();
        }
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(index)))
                .isEqualTo("rw-------");
        byte[] bytes = Files.readAllBytes(index);
        Random random = new Random(7);
        for (int i = 0; i < 200; i++) {
            bytes[random.nextInt(i % 4 == 0 ? 2000 : bytes.length)] ^= (byte) (1 << random.nextInt(8));
        }
        Files.write(index, bytes);
        assertThat(knownShare(machine, new IndexCache(cache, 1 << 20), 2)).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(longs = {7, 8})
    void watchesStopAtEveryAccessThroughAnyMappingBothWays(long seed) {
        RandomMachine machine = new RandomMachine(folder.resolve("journal"), seed, Retention.DEFAULT);
        try (FullTarget target = new FullTarget(new History(machine.journal), IndexCache.NONE)) {
            for (Direction direction : Direction.values()) {
                List<Long> written = stops(target, direction, false);
                assertThat(written).doesNotHaveDuplicates().containsAll(machine.writes);
                written.removeAll(machine.writes);
                assertThat(machine.remappings).containsAll(written);
                assertThat(stops(target, direction, true)).containsExactlyInAnyOrderElementsOf(machine.reads);
            }
        }
    }

    private static List<Long> stops(FullTarget target, Direction direction, boolean reads) {
        List<Long> positions = new ArrayList<>();
        Moves.all(target, direction, new StopCondition.Watch(1, WATCHED, WATCHED_BYTES, reads, !reads))
                .forEach(met -> {
                    assertThat(met.hits()).noneMatch(hit -> hit.unrecorded());
                    positions.add(met.position() + (direction == Direction.BACKWARD ? 1 : 0));
                });
        return positions;
    }

    /** Checks every probe, and returns the share of their bytes that replay knows. */
    private static double knownShare(RandomMachine machine, IndexCache cache, long seed) {
        List<Probe> probes = new ArrayList<>(machine.probes);
        probes.removeIf(probe -> probe.position() < machine.journal.start());
        Collections.shuffle(probes.subList(0, probes.size() / 3), new Random(seed));
        Collections.reverse(probes);
        long known = 0;
        long all = 0;
        try (FullTarget target = new FullTarget(new History(machine.journal), cache)) {
            for (Probe probe : probes) {
                target.seek(probe.position());
                if (probe.expected() == null) {
                    assertThatThrownBy(() -> target.read(probe.space(), probe.address(), probe.length()))
                            .isInstanceOf(UnmappedException.class);
                    continue;
                }
                Bytes bytes = target.read(probe.space(), probe.address(), probe.length());
                byte[] expected = probe.expected().clone();
                bytes.missing().stream().forEach(index -> expected[index] = 0);
                assertThat(bytes.data()).as("%s", probe).isEqualTo(expected);
                known += expected.length - bytes.missing().cardinality();
                all += expected.length;
            }
        }
        return (double) known / all;
    }
}
