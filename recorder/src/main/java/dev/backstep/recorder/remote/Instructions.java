package dev.backstep.recorder.remote;

import dev.backstep.arch.Decoder;
import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.Step;
import dev.backstep.recorder.kernel.Region;
import dev.backstep.recorder.kernel.Space;
import java.util.BitSet;
import org.agrona.collections.Long2ObjectHashMap;

/** Decodes the instruction at an address, and remembers those that cannot change and do not depend on the state. */
final class Instructions {
    private static final int CODE_PIECE_BYTES = 256;

    /** An instruction, with the words to fetch from the stub once it has run. */
    record Known(Decoder.Decoded decoded, BitSet results) {
        Recipe recipe() {
            return decoded.recipe();
        }
    }

    private final Stub stub;
    private final Space space;
    private final Decoder decoder;
    private final Long2ObjectHashMap<Known> known = new Long2ObjectHashMap<>();
    private final Long2ObjectHashMap<byte[]> pieces = new Long2ObjectHashMap<>();

    Instructions(Stub stub, Space space) {
        this.stub = stub;
        this.space = space;
        this.decoder = stub.architecture.decoder();
        space.listen((start, end) -> {
            known.keySet().removeIf(address -> address >= start - CODE_PIECE_BYTES && address < end);
            pieces.keySet().removeIf(address -> address >= start - CODE_PIECE_BYTES && address < end);
        });
    }

    Known at(long pc, long[] registers) {
        Known found = known.get(pc);
        if (found != null) {
            return found;
        }
        Region region = space.regionAt(pc);
        boolean fixed = region != null && !region.isWritable() && !region.shared();
        int ahead = stub.architecture.maxInstructionBytes();
        long start = fixed ? pc & -CODE_PIECE_BYTES : pc;
        byte[] code = fixed
                ? pieces.computeIfAbsent(start, (long at) -> stub.memory.bytes(at, CODE_PIECE_BYTES + ahead))
                : stub.memory.bytes(pc, ahead);
        Watched state = new Watched(registers);
        Decoder.Decoded decoded = decoder.decode(code, (int) (pc - start), state);
        Known made = new Known(decoded, resultsOf(decoded, registers.length));
        if (fixed && !state.used) {
            known.put(pc, made);
        }
        return made;
    }

    private static BitSet resultsOf(Decoder.Decoded decoded, int wordCount) {
        BitSet results = new BitSet();
        if (decoded.handling() == Decoder.Handling.ANY_REGISTER
                || decoded.handling() == Decoder.Handling.UNKNOWN_WRITES) {
            results.set(0, wordCount);
        }
        for (int word : decoded.mayChange()) {
            results.set(word);
        }
        for (Step step : decoded.recipe().steps()) {
            if (step.op() == Op.CAPTURE) {
                results.set((int) step.k());
            }
        }
        return results;
    }

    /** The state, with a note of whether a decoder looked at it. */
    private final class Watched implements Decoder.State {
        private final long[] registers;
        private boolean used;

        Watched(long[] registers) {
            this.registers = registers;
        }

        @Override
        public long word(int word) {
            used = true;
            return registers[word];
        }

        @Override
        public byte[] read(long address, int length) {
            used = true;
            return stub.memory.bytes(address, length);
        }
    }
}
