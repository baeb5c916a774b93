package dev.backstep.cli.report;

import dev.backstep.cli.TerminalText;
import dev.backstep.cli.report.Report.Turn;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;

/** Draws which thread ran when, as SVG: the whole history to scale, and the last turns at one width each. */
final class ThreadPicture {
    private static final int MAX_LANES = 24;
    private static final int LAST_TURNS = 30;
    private static final int WIDTH = 1000;
    private static final int LEFT = 80;
    private static final int RIGHT = WIDTH - 12;
    private static final int LANE = 22;
    private static final int BAR = 14;

    private final Report report;
    private final StringBuilder out = new StringBuilder();

    private ThreadPicture(Report report) {
        this.report = report;
    }

    static String render(Report report) {
        List<Turn> turns = report.turns();
        if (turns.isEmpty()) {
            return "";
        }
        ThreadPicture picture = new ThreadPicture(report);
        long start = turns.get(0).start();
        double scale = (RIGHT - LEFT) / (double) Math.max(1, report.failure().position() - start);
        picture.figure(
                turns,
                index -> LEFT + scale * (turns.get(index).start() - start),
                index -> LEFT + scale * (turns.get(index).end() - start),
                "The history to scale, by position."
                        + (turns.get(0).exact() ? "" : " In a pale stretch the thread ran at some time."));
        List<Turn> exact = turns.stream().filter(Turn::exact).toList();
        List<Turn> last = exact.subList(Math.max(0, exact.size() - LAST_TURNS), exact.size());
        if (last.size() > 1) {
            double width = (RIGHT - LEFT) / (double) last.size();
            picture.figure(
                    last,
                    index -> LEFT + width * index,
                    index -> LEFT + width * (index + 1) - 2,
                    "The last " + last.size() + " turns, each at the same width. Point at one for its positions.");
        }
        return "<h2>Threads over time</h2>\n" + picture.out;
    }

    private void figure(List<Turn> turns, IntToDoubleFunction left, IntToDoubleFunction right, String caption) {
        List<Integer> lanes = lanes(turns);
        int bottom = lanes.size() * LANE;
        out.append("<figure><svg role=\"img\" aria-label=\"%s\" viewBox=\"0 0 %s %s\">\n"
                .formatted(caption, WIDTH, bottom + LANE));
        for (int lane = 0; lane < lanes.size(); lane++) {
            int middle = lane * LANE + LANE / 2;
            out.append(
                    "<text x=\"0\" y=\"%s\">Thread %s</text><line class=\"life\" x1=\"%s\" x2=\"%s\" y1=\"%s\" y2=\"%s\"/>\n"
                            .formatted(middle + 4, lanes.get(lane), LEFT, RIGHT, middle, middle));
        }
        Set<List<Long>> drawn = new HashSet<>();
        for (int index = 0; index < turns.size(); index++) {
            Turn turn = turns.get(index);
            int lane = lanes.indexOf(turn.thread());
            double x = left.applyAsDouble(index);
            double width = Math.max(1, right.applyAsDouble(index) - x);
            // Of the turns that fall within one unit of a lane, one is enough.
            if (lane >= 0 && drawn.add(List.of((long) lane, (long) x, (long) width))) {
                out.append(String.format(
                        Locale.ROOT,
                        "<rect class=\"%s\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\"><title>%s</title></rect>\n",
                        turn.exact() ? "run" : "some",
                        x,
                        lane * LANE + (LANE - BAR) / 2,
                        width,
                        BAR,
                        HtmlForm.escape(title(turn))));
            }
        }
        int failing = lanes.indexOf(report.failure().thread());
        if (failing >= 0 && report.failure().kind() != Report.Kind.NONE) {
            out.append("<circle class=\"fault\" cx=\"%s\" cy=\"%s\" r=\"8\"><title>%s</title></circle>\n"
                    .formatted(RIGHT, failing * LANE + LANE / 2, HtmlForm.escape(Outline.headline(report))));
        }
        out.append("<text x=\"%s\" y=\"%s\">%s</text><text x=\"%s\" y=\"%s\" text-anchor=\"end\">%s</text>\n"
                .formatted(
                        LEFT,
                        bottom + BAR,
                        turns.get(0).start(),
                        RIGHT,
                        bottom + BAR,
                        report.failure().position()));
        boolean all = turns.stream().allMatch(turn -> lanes.contains(turn.thread()));
        out.append("</svg><figcaption>")
                .append(caption)
                .append(all ? "" : " Only the " + MAX_LANES + " threads that ran last are shown.")
                .append("</figcaption></figure>\n");
    }

    /** The threads that ran last, in order of number. */
    private static List<Integer> lanes(List<Turn> turns) {
        Map<Integer, Long> lastRan = new HashMap<>();
        turns.forEach(turn -> lastRan.merge(turn.thread(), turn.end(), Math::max));
        return lastRan.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .limit(MAX_LANES)
                .map(Map.Entry::getKey)
                .sorted()
                .toList();
    }

    private String title(Turn turn) {
        String place = report.switches().stream()
                .filter(change -> change.position() == turn.end()
                        && change.from() == turn.thread()
                        && change.place().function() != null)
                .map(change -> ", up to " + TerminalText.line(change.place().text()))
                .findFirst()
                .orElse("");
        return "Thread " + turn.thread() + ", positions " + turn.start() + " to " + turn.end() + place;
    }
}
