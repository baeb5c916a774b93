package dev.backstep.recorder.remote;

import dev.backstep.arch.Register;
import dev.backstep.arch.RegisterSet;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Moves a stub's registers into a register file. One packet brings the general ones, and with some stubs all; each of
 * the others costs a packet, so they are only fetched when they may have changed.
 */
final class StubRegisters {
    /** A register that both sides know, and where it starts among the digits of the one packet. */
    private record Shared(Description.Entry entry, Register register, int digit) {}

    private final Connection connection;
    private final RegisterSet set;
    private final List<Shared> general = new ArrayList<>();
    private final List<Shared> others = new ArrayList<>();
    private final BitSet generalWords = new BitSet();
    private final long steppingFlags;
    private final @Nullable Register status;
    private final boolean physicalX87;
    private String lastPacket;

    StubRegisters(Connection connection, Description description, RegisterSet set) {
        this.connection = connection;
        this.set = set;
        this.steppingFlags = description.platform().steppingFlags;
        this.status = set.named("ps").orElse(null);
        this.physicalX87 = X87Order.isPhysical(connection, description);
        lastPacket = connection.ask("g");
        long digit = 0;
        for (Description.Entry entry : description.registers()) {
            Optional<Register> ours = set.fromStub(entry.name()).filter(register -> register.size() <= entry.bytes());
            boolean inPacket = digit + 2L * entry.bytes() <= lastPacket.length();
            if (ours.isPresent()) {
                (inPacket ? general : others).add(new Shared(entry, ours.get(), (int) digit));
                if (inPacket) {
                    generalWords.set(ours.get().word(), endOf(ours.get()));
                }
            }
            digit += 2L * entry.bytes();
        }
        if (!generalWords.get(set.pcWord()) || !generalWords.get(set.spWord())) {
            throw new StubException("the stub does not give the program's registers");
        }
    }

    private static int endOf(Register register) {
        return (register.offset() + register.storedBytes() + 7) / 8;
    }

    /** Reads the general registers, and any others that lie in the wanted words. Returns the words that were read. */
    BitSet read(long[] words, BitSet wanted) {
        String packet = connection.ask("g");
        if (packet.length() != lastPacket.length()) {
            throw new StubException("the stub stopped giving the program's registers");
        }
        lastPacket = packet;
        for (Shared shared : general) {
            take(shared.register, packet, shared.digit, words);
        }
        if (status != null) {
            words[status.word()] &= ~steppingFlags;
        }
        if (physicalX87) {
            X87Order.rotate(words);
        }
        BitSet read = (BitSet) generalWords.clone();
        for (int i = 0; !wanted.isEmpty() && i < others.size(); i++) {
            Shared shared = others.get(i);
            int next = wanted.nextSetBit(shared.register.word());
            if (next >= 0
                    && next < endOf(shared.register)
                    && take(
                            shared.register,
                            connection.ask("p" + Integer.toHexString(shared.entry.number())),
                            0,
                            words)) {
                read.set(shared.register.word(), endOf(shared.register));
            }
        }
        return read;
    }

    /** Reads every register, and clears the words that are only bookkeeping. */
    void readAll(long[] words) {
        BitSet all = new BitSet();
        all.set(0, words.length);
        read(words, all);
        for (int word = 0; word < words.length; word++) {
            words[word] = set.comparedBits(words, word) == 0 ? 0 : words[word];
        }
    }

    /** Returns false if the stub had no value. */
    private static boolean take(Register register, String digits, int from, long[] words) {
        int end = from + 2 * register.size();
        if (end > digits.length() || digits.charAt(from) == 'x') {
            return false;
        }
        register.write(words, StubMemory.parse(digits, from, end), 0);
        return true;
    }

    /** Sets one of the general registers to zero. */
    void clear(int word) {
        StringBuilder packet = new StringBuilder("G").append(lastPacket);
        for (Shared shared : general) {
            if (shared.register.word() == word) {
                String zeros = HexFormat.of().formatHex(new byte[shared.entry.bytes()]);
                packet.replace(1 + shared.digit, 1 + shared.digit + zeros.length(), zeros);
            }
        }
        if (!connection.ask(packet.toString()).equals("OK")) {
            throw new StubException("the stub would not set a register");
        }
    }
}
