package dev.backstep.cli.report;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import dev.backstep.arch.syscall.Signals;
import dev.backstep.cli.Json;
import dev.backstep.cli.report.Report.FrameState;
import dev.backstep.cli.report.Report.Place;
import dev.backstep.cli.report.Report.Step;
import dev.backstep.cli.report.Report.ThreadState;
import dev.backstep.cli.report.Report.Wait;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A report as one JSON object. Its keys are public. */
final class JsonForm {

    private JsonForm() {}

    static String render(Report report) {
        JsonObject out = new JsonObject();
        out.addProperty("journal", report.journal());
        out.addProperty("command", report.command());
        out.add("failure", failure(report.failure()));
        out.add("threads", array(report.threads(), JsonForm::thread));
        out.add("deadlocks", array(report.deadlocks(), JsonPrimitive::new));
        out.add("origin", array(report.origin().steps(), JsonForm::step));
        out.addProperty(
                "conclusion",
                report.origin().equals(Report.Trail.NONE)
                        ? null
                        : report.origin().conclusion());
        out.add("output", array(report.output(), line -> {
            JsonObject object = new JsonObject();
            object.addProperty("position", line.position());
            object.addProperty("stream", line.stream() == 1 ? "stdout" : "stderr");
            object.addProperty("text", line.text());
            return object;
        }));
        out.add("syscalls", array(report.syscalls(), JsonForm::step));
        out.add("switches", array(report.switches(), change -> {
            JsonObject object = place(change.place());
            object.addProperty("position", change.position());
            object.addProperty("from", change.from());
            object.addProperty("to", change.to());
            return object;
        }));
        out.add("notes", array(report.notes(), JsonPrimitive::new));
        return Json.text(out);
    }

    private static <T> JsonArray array(List<T> items, Function<T, JsonElement> each) {
        JsonArray array = new JsonArray();
        items.forEach(item -> array.add(each.apply(item)));
        return array;
    }

    private static @Nullable String hex(@Nullable Long address) {
        return address == null ? null : "0x" + Long.toHexString(address);
    }

    private static JsonObject place(Place place) {
        JsonObject out = new JsonObject();
        out.addProperty("function", place.function());
        out.addProperty("file", place.file());
        out.addProperty("line", place.file() == null ? null : place.line());
        return out;
    }

    private static JsonObject failure(Report.Failure failure) {
        JsonObject out = place(failure.place());
        out.addProperty("kind", failure.kind().name().toLowerCase(Locale.ROOT));
        switch (failure.kind()) {
            case SIGNAL -> out.addProperty("signal", Signals.name(failure.value()));
            case EXIT -> out.addProperty("code", failure.value());
            case TIMEOUT -> out.addProperty("timeout", true);
            case NONE -> {}
        }
        out.addProperty("summary", failure.summary());
        out.addProperty("position", failure.position());
        out.addProperty("thread", failure.thread());
        out.addProperty("address", hex(failure.address()));
        out.addProperty("instruction", failure.instruction());
        return out;
    }

    private static JsonObject thread(ThreadState thread) {
        JsonObject out = new JsonObject();
        out.addProperty("thread", thread.number());
        out.addProperty("tid", thread.tid());
        out.addProperty("pid", thread.pid());
        out.add("frames", array(thread.frames(), JsonForm::frame));
        out.addProperty("cut", thread.cut());
        Wait wait = thread.waiting();
        out.add("waits", wait == null ? null : waiting(wait));
        return out;
    }

    private static JsonObject waiting(Wait wait) {
        JsonObject out = new JsonObject();
        out.addProperty("kind", wait.kind());
        out.addProperty("text", wait.text());
        out.addProperty("address", hex(wait.address()));
        out.addProperty("holder", wait.holder() == 0 ? null : wait.holder());
        Step taken = wait.taken();
        out.add("taken", taken == null ? null : step(taken));
        return out;
    }

    private static JsonObject frame(FrameState frame) {
        JsonObject out = place(frame.place());
        out.addProperty("pc", hex(frame.pc()));
        out.addProperty("library", frame.library());
        out.add("arguments", array(frame.arguments(), JsonForm::variable));
        out.add("locals", array(frame.locals(), JsonForm::variable));
        out.add("source", array(frame.source(), line -> {
            JsonObject object = new JsonObject();
            object.addProperty("number", line.number());
            object.addProperty("text", line.text());
            return object;
        }));
        return out;
    }

    private static JsonObject variable(Report.Variable variable) {
        JsonObject out = new JsonObject();
        out.addProperty("name", variable.name());
        out.addProperty("value", variable.value());
        return out;
    }

    private static JsonObject step(Step step) {
        JsonObject out = place(step.place());
        out.addProperty("position", step.position());
        out.addProperty("thread", step.thread());
        out.addProperty("text", step.text());
        return out;
    }
}
