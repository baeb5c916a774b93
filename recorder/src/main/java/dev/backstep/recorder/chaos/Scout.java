package dev.backstep.recorder.chaos;

import dev.backstep.journal.Mode;
import dev.backstep.recorder.log.LogBuffers;
import dev.backstep.recorder.process.Schedule;
import dev.backstep.recorder.process.Stage;
import dev.backstep.recorder.translate.Site;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives the runs of one hunt their schedules, and learns from each where the next should switch threads. */
public final class Scout {
    private static final int FIRST_SURVEYS = 4;
    /** Later runs take other paths, so one in this many is surveyed too. */
    private static final int RUNS_PER_SURVEY = 16;

    private Steering steering = Steering.NONE;
    private long runs;

    /** The schedule of the next run. */
    public Schedule next(long seed) {
        boolean surveys = runs < FIRST_SURVEYS || runs % RUNS_PER_SURVEY == 0;
        runs++;
        return new Learning(seed, surveys);
    }

    private void learn(Steering measured, @Nullable Survey survey) {
        List<Steering.Target> targets = new ArrayList<>();
        for (int i = 0; i < measured.targets().size(); i++) {
            Steering.Target now = measured.targets().get(i);
            targets.add(now.withHits(typical(steering.targets().get(i).hits(), now.hits())));
        }
        if (survey != null) {
            Set<Site> known = new HashSet<>(measured.sites());
            for (Steering.Target target : survey.found()) {
                if (targets.size() < LogBuffers.COUNTDOWNS && known.add(target.site())) {
                    targets.add(target);
                }
            }
        }
        steering = new Steering(targets, typical(steering.calls(), measured.calls()));
    }

    /** Follows a count up at once and down slowly, so that a path that few runs take keeps its share. */
    private static long typical(long before, long now) {
        return Math.max(now, (before + now + 1) / 2);
    }

    private final class Learning extends Chaos {
        private final boolean surveys;
        private @Nullable Survey survey;

        Learning(long seed, boolean surveys) {
            super(seed, steering);
            this.surveys = surveys;
        }

        @Override
        public void begin(Stage stage) {
            super.begin(stage);
            if (surveys && stage.tools().mode == Mode.FULL) {
                survey = new Survey(stage);
                stage.inspectChunks().accept(survey::examine);
            }
        }

        @Override
        public void end() {
            learn(measured(), survey);
        }
    }
}
