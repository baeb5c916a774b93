package dev.backstep.dwarf.info;

import dev.backstep.dwarf.demangle.Demangler;
import dev.backstep.dwarf.expr.Expression;
import dev.backstep.dwarf.model.AddressRange;
import dev.backstep.dwarf.model.CallSite;
import dev.backstep.dwarf.model.FrameState;
import dev.backstep.dwarf.model.Language;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.dwarf.model.Names;
import dev.backstep.dwarf.model.SourceLine;
import dev.backstep.dwarf.model.Subprogram;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.TypeSpelling;
import dev.backstep.dwarf.model.Variable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A function's out-of-line code, or one inlined copy. */
final class DwarfFunction extends DwarfScope implements Subprogram {
    private static final String UNNAMED = "??";

    private @Nullable String name;
    private @Nullable Language language;
    private @Nullable Expression latestBase;
    private long latestPc;
    private @Nullable List<CallSite> callSites;

    DwarfFunction(Die die, List<AddressRange> ranges, @Nullable DwarfScope parent) {
        super(die, ranges, parent);
    }

    @Override
    public Subprogram function() {
        return this;
    }

    @Override
    public String name() {
        if (name == null) {
            name = orElse(UNNAMED, () -> {
                String demangled = demangled();
                String found = demangled != null ? Names.withoutParameters(demangled) : QualifiedNames.of(die);
                return found.isEmpty() ? linkageName() : found;
            });
        }
        return name;
    }

    @Override
    public String signature() {
        return orElse(name(), () -> {
            String demangled = demangled();
            return demangled != null || language() != Language.CPP
                    ? demangled
                    : name() + Names.canonical(TypeSpelling.signature(type()));
        });
    }

    /** A C++ function's linkage name spells its template arguments and enclosing functions best. */
    private @Nullable String demangled() {
        String linkage = linkageName();
        return linkage == null || language() != Language.CPP
                ? null
                : Demangler.withoutResult(linkage).orElse(null);
    }

    @Override
    public @Nullable String linkageName() {
        return die.unit().info().guarded(die.unit(), die::linkageName);
    }

    @Override
    public Language language() {
        if (language == null) {
            // After link-time optimisation, only the unit of the declaration knows.
            language = orElse(Language.C, () -> die.declaration().unit().language());
        }
        return language;
    }

    @Override
    public Type type() {
        return die.unit().info().type(die);
    }

    @Override
    public List<Variable> parameters() {
        return declared().stream().filter(Variable::isParameter).toList();
    }

    @Override
    public @Nullable SourceLine declaration() {
        return die.unit().info().guarded(die.unit(), () -> die.line(At.DECL_FILE, At.DECL_LINE));
    }

    @Override
    public List<String> meanings(String typed) {
        return orElse(List.of(typed), () -> QualifiedNames.meanings(die, typed));
    }

    @Override
    public boolean isMain() {
        return die.has(At.MAIN_SUBPROGRAM) || name().equals("main");
    }

    @Override
    public boolean isInlined() {
        return parent() != null;
    }

    @Override
    public @Nullable SourceLine callLine() {
        return die.unit().info().guarded(die.unit(), () -> die.line(At.CALL_FILE, At.CALL_LINE));
    }

    @Override
    public Subprogram outermost() {
        DwarfScope outer = parent();
        return outer == null ? this : outer.function().outermost();
    }

    @Override
    public long frameBase(long pc, FrameState frame) {
        if (isInlined()) {
            return outermost().frameBase(pc, frame);
        }
        if (latestBase == null || latestPc != pc) {
            Attribute base = die.get(At.FRAME_BASE);
            latestBase = base == null ? null : AddressLists.location(base, pc, false);
            latestPc = pc;
        }
        if (latestBase == null) {
            throw Missing.optimizedOut();
        }
        return latestBase.value(frame);
    }

    @Override
    public List<CallSite> callSites() {
        if (isInlined()) {
            return outermost().callSites();
        }
        if (callSites == null) {
            List<CallSite> found = new ArrayList<>();
            guarded(() -> collectCalls(die, found));
            callSites = List.copyOf(found);
        }
        return callSites;
    }

    private static void collectCalls(Die scope, List<CallSite> into) {
        for (Die child : scope.children()) {
            if (child.tag() == Tag.CALL_SITE || child.tag() == Tag.GNU_CALL_SITE) {
                into.add(new DwarfCallSite(child));
            } else if (isBlock(child) || child.tag() == Tag.INLINED_SUBROUTINE) {
                collectCalls(child, into);
            }
        }
    }

    @Override
    public boolean listsAllTailCalls() {
        return IntStream.of(
                        At.CALL_ALL_CALLS, At.CALL_ALL_TAIL_CALLS, At.GNU_ALL_CALL_SITES, At.GNU_ALL_TAIL_CALL_SITES)
                .anyMatch(die::has);
    }

    @Override
    public boolean mayChangeSignatureUnmarked() {
        // clang lists a function's calls only when it optimises.
        return orElse(false, () -> {
            String producer = die.unit().root().string(At.PRODUCER);
            return producer != null && producer.contains("clang") && listsAllTailCalls() && !die.flag(At.EXTERNAL);
        });
    }

    @Override
    public boolean isValidFromEntry() {
        return language() == Language.ASSEMBLY
                || orElse(false, () -> die.unit().info().code(die.unit()).tracksVariables());
    }

    private <T> T orElse(T otherwise, Supplier<@Nullable T> reading) {
        T value = die.unit().info().guarded(die.unit(), reading);
        return value == null ? otherwise : value;
    }

    @Override
    public String toString() {
        return name();
    }
}
