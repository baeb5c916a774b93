package dev.backstep.arch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** An architecture's register file, an array of 64-bit words, and the names for its parts. */
public final class RegisterSet {
    /** The groups of {@code info registers}. */
    public enum Group {
        GENERAL,
        FLOAT,
        VECTOR
    }

    private final Builder parts;
    private final List<Register> all;
    private final Register pc;
    private final Register sp;
    private final @Nullable Register[] owners;
    /** The registers with the lowest DWARF numbers, which are asked for most. */
    private final @Nullable Register[] byLowDwarfNumber = new Register[64];

    private RegisterSet(Builder parts) {
        this.parts = parts;
        this.pc = get("pc");
        this.sp = get("sp");
        this.all = List.copyOf(parts.groups.keySet());
        Arrays.setAll(byLowDwarfNumber, parts.dwarf::get);
        this.owners = new Register[parts.wordCount];
        for (Register register : all) {
            for (int word = register.word(); word < register.word() + (register.storedBytes() + 7) / 8; word++) {
                if (owners[word] == null) {
                    owners[word] = register;
                }
            }
        }
    }

    public int wordCount() {
        return parts.wordCount;
    }

    public int pcWord() {
        return pc().word();
    }

    public int spWord() {
        return sp().word();
    }

    public Register pc() {
        return pc;
    }

    public Register sp() {
        return sp;
    }

    /** Every register once, at its full width and without aliases, in the order of {@code info all-registers}. */
    public List<Register> all() {
        return all;
    }

    /** Plain {@code info registers} shows the general group. */
    public List<Register> group(Group group) {
        return all.stream().filter(each -> parts.groups.get(each) == group).toList();
    }

    /** Finds any register, part of one ({@code ah}, {@code xmm3}) or alias ({@code pc}, {@code sp}, {@code fp}). */
    public Optional<Register> named(String name) {
        return Optional.ofNullable(parts.names.get(name));
    }

    /** Like {@link #named}, for a name that is known to exist. */
    public Register get(String name) {
        return named(name).orElseThrow(() -> new IllegalArgumentException("no register " + name));
    }

    public SortedSet<String> names() {
        return new TreeSet<>(parts.names.keySet());
    }

    /** The first of {@link #all} that lies in a word. Empty for bookkeeping words, and for parts the CPU lacks. */
    public Optional<Register> owner(int word) {
        return Optional.ofNullable(owners[word]);
    }

    public Optional<Register> byDwarfNumber(int number) {
        return Optional.ofNullable(
                number >= 0 && number < byLowDwarfNumber.length ? byLowDwarfNumber[number] : parts.dwarf.get(number));
    }

    /** The DWARF number of a register or of its low part, or -1. */
    public int dwarfNumber(Register register) {
        return parts.dwarfByOffset.getOrDefault(register.offset(), -1);
    }

    /** The registers of {@link #targetDescription}, by number: the order of a {@code g} packet. */
    public List<Register> remote() {
        return parts.features.values().stream().flatMap(List::stream).toList();
    }

    /** The register that a remote stub means by a name, unless it is only a view of others. */
    public Optional<Register> fromStub(String name) {
        return named(parts.stubNames.getOrDefault(name, name)).filter(Register::isWritable);
    }

    /** GDB's name for the architecture. */
    public String gdbName() {
        return parts.gdbName;
    }

    /** The {@code target.xml} of GDB's remote protocol. */
    public String targetDescription() {
        return TargetDescription.of(parts.gdbName, parts.features, parts.groups);
    }

    /**
     * The bits of a word in which registers derived by recipes must equal the CPU's. The others are flags that the
     * architecture leaves undefined, and bookkeeping.
     */
    public long comparedBits(long[] derived, int word) {
        if (word == parts.undefinedWord) {
            return 0;
        }
        return word == parts.flagsWord ? ~derived[parts.undefinedWord] : -1;
    }

    /** The first word in which derived registers disagree with the CPU's, or -1. */
    public int firstDifference(long[] derived, long[] cpu) {
        for (int word = 0; word < parts.wordCount; word++) {
            if (((derived[word] ^ cpu[word]) & comparedBits(derived, word)) != 0) {
                return word;
            }
        }
        return -1;
    }

    /** Collects an architecture's registers. It must name {@code pc} and {@code sp}. */
    public static final class Builder {
        private final String gdbName;
        private final int wordCount;
        private final Map<Register, Group> groups = new LinkedHashMap<>();
        private final Map<String, Register> names = new HashMap<>();
        private final Map<Integer, Register> dwarf = new HashMap<>();
        private final Map<Integer, Integer> dwarfByOffset = new HashMap<>();
        private final Map<String, List<Register>> features = new LinkedHashMap<>();
        private final Map<String, String> stubNames = new HashMap<>();
        private List<Register> feature = new ArrayList<>();
        private int flagsWord = -1;
        private int undefinedWord = -1;

        public Builder(String gdbName, int wordCount) {
            this.gdbName = gdbName;
            this.wordCount = wordCount;
        }

        /** Starts a feature of the target description. */
        public void feature(String name) {
            feature = new ArrayList<>();
            features.put("org.gnu.gdb." + name, feature);
        }

        /** Adds a register that is listed, and is in the current feature. */
        public Register add(Group group, Register register) {
            return remote(listed(group, register));
        }

        /** Adds a register to {@link RegisterSet#all}, unless it is untracked. */
        public Register listed(Group group, Register register) {
            if (register.isTracked()) {
                groups.put(register, group);
            }
            return view(register);
        }

        /** Adds a register to the current feature. */
        public Register remote(Register register) {
            feature.add(register);
            return view(register);
        }

        /** Adds a register that is only found by name. */
        public Register view(Register register) {
            names.put(register.name(), register);
            return register;
        }

        public void alias(String alias, String name) {
            names.put(alias, Objects.requireNonNull(names.get(name), name));
        }

        /** Notes what some remote stubs call a register, or a wider one that starts with it. */
        public void stubName(String theirs, String ours) {
            stubNames.put(theirs, ours);
        }

        public void dwarf(int number, Register register) {
            dwarf.put(number, register);
            dwarfByOffset.putIfAbsent(register.offset(), number);
        }

        /** Names the word whose bits say which bits of another are undefined. */
        public void undefinedFlags(int flags, int undefined) {
            flagsWord = flags;
            undefinedWord = undefined;
        }

        public RegisterSet build() {
            return new RegisterSet(this);
        }
    }
}
