package dev.backstep.replay.query;

import dev.backstep.arch.Architecture;
import dev.backstep.arch.Register;
import dev.backstep.arch.recipe.Op;
import dev.backstep.dwarf.model.SourceLine;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The instructions that a value passed through, newest first, and their telling as a short chain of source lines. */
final class Hops {
    /** A longer chain loses its middle. */
    private static final int MAX_STEPS = 32;

    /** Of a line's hops, the weightiest speaks for it: an event, then a store, then a load. */
    private record Hop(
            Site site,
            String text,
            int weight,
            @Nullable Spot result,
            @Nullable Spot input,
            boolean moved,
            boolean onStack) {}

    private record Line(
            int thread, String function, @Nullable SourceLine line) {}

    private final Inquiry inquiry;
    private final Architecture architecture;
    private final List<Hop> hops = new ArrayList<>();

    Hops(Inquiry inquiry) {
        this.inquiry = inquiry;
        architecture = inquiry.history().architecture();
    }

    /** Something that the kernel did to a thread, just before a position. */
    void addEvent(int thread, long position, String text) {
        hops.add(new Hop(inquiry.siteBefore(thread, position), text, 3, null, null, false, false));
    }

    /** An instruction, with its input if it has just one. */
    void add(Dataflow flow, Spot result, @Nullable Spot input, boolean moved, String part) {
        boolean onStack = flow.has(Op.READ, architecture.registers().spWord());
        if (moved && onStack && input != null && savesRestored(result, input)) {
            hops.remove(hops.size() - 1);
            return;
        }
        boolean loads = input != null && !input.isRegister();
        String text = !result.isRegister()
                ? "stored " + number(result) + " to " + name(result) + part
                : input != null && loads && moved
                        ? "loaded " + number(result) + " from " + name(input)
                        : (moved && input != null ? "moved " : "made ") + number(result) + " in " + name(result);
        int weight = !result.isRegister() ? 2 : loads ? 1 : 0;
        hops.add(new Hop(inquiry.site(flow.thread, flow.position), text, weight, result, input, moved, onStack));
    }

    /** Whether a store is the saving of a register that the last hop restored: a callee's business, not the value's. */
    private boolean savesRestored(Spot slot, Spot register) {
        Hop last = hops.isEmpty() ? null : hops.get(hops.size() - 1);
        Spot restored = last == null ? null : last.result();
        return last != null
                && restored != null
                && last.moved()
                && last.onStack()
                && !slot.isRegister()
                && register.isRegister()
                && restored.word() == register.word()
                && architecture.convention().calleeSaved().stream().anyMatch(saved -> saved.word() == register.word());
    }

    /** A local's address is made where it is taken, and not where the frame pointer was set. */
    void dropFramePointerSetUp() {
        int frameWord = architecture.registers().named("fp").map(Register::word).orElse(-1);
        Spot result = hops.get(hops.size() - 1).result();
        if (hops.size() > 1 && result != null && result.isRegister() && result.word() == frameWord) {
            hops.remove(hops.size() - 1);
        }
    }

    /** One step for each line, at its latest visit. */
    List<Origin.Step> steps() {
        Map<Line, Hop> speakers = new LinkedHashMap<>();
        Map<Line, Integer> visits = new LinkedHashMap<>();
        Line previous = null;
        for (Hop hop : hops) {
            Line line = new Line(
                    hop.site().thread(), hop.site().function(), hop.site().line());
            int visit = visits.merge(line, line.equals(previous) ? 0 : 1, Integer::sum);
            speakers.merge(
                    line,
                    hop,
                    (known, next) ->
                            next.weight() > known.weight() && (visit == 1 || next.result() == null) ? next : known);
            previous = line;
        }
        List<Origin.Step> steps = new ArrayList<>();
        speakers.forEach((line, hop) -> {
            int count = visits.getOrDefault(line, 1);
            steps.add(new Origin.Step(
                    hop.site(), hop.text() + (count > 1 ? ", and " + (count - 1) + " more earlier" : "")));
        });
        steps.sort(Comparator.comparingLong((Origin.Step step) -> step.site().position())
                .reversed());
        if (steps.size() > MAX_STEPS) {
            int dropped = steps.size() - MAX_STEPS;
            steps.subList(MAX_STEPS / 2, MAX_STEPS / 2 + dropped).clear();
            Origin.Step before = steps.get(MAX_STEPS / 2 - 1);
            steps.set(
                    MAX_STEPS / 2 - 1,
                    new Origin.Step(before.site(), before.text() + ", after " + dropped + " lines not shown"));
        }
        return steps;
    }

    /** A register's name, or an address with its symbol. */
    String name(Spot spot) {
        if (spot.isRegister()) {
            return architecture
                    .registers()
                    .owner(spot.word())
                    .map(owner -> "$" + owner.name())
                    .orElse("a register");
        }
        String label = inquiry.modules(spot.thread(), spot.position())
                .label(spot.address())
                .map(found -> " <" + found + ">")
                .orElse("");
        return "0x" + Long.toHexString(spot.address()) + label;
    }

    /** Such as {@code $rax = 0x1 and $rdx = 0x2}. A register of several words is named once. */
    String list(List<Spot> inputs) {
        Set<String> names = new LinkedHashSet<>();
        List<String> parts = new ArrayList<>();
        for (Spot input : inputs) {
            if (names.add(name(input))) {
                parts.add((input.isRegister() ? "" : "*") + name(input) + " = " + number(input));
            }
        }
        String last = parts.remove(parts.size() - 1);
        return parts.isEmpty() ? last : String.join(", ", parts) + " and " + last;
    }

    private String number(Spot spot) {
        boolean swapped = !spot.isRegister() && architecture.byteOrder().equals(ByteOrder.BIG_ENDIAN);
        long value = swapped
                ? Long.reverseBytes(spot.value()) >>> (64 - 8 * spot.length())
                : spot.value() >>> (8 * Integer.numberOfTrailingZeros(spot.mask()));
        return "0x" + Long.toHexString(value);
    }
}
