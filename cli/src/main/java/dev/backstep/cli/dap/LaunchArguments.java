package dev.backstep.cli.dap;

import dev.backstep.cli.CommandFailure;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The attributes of a launch request, checked as they are read. */
record LaunchArguments(Map<String, Object> values) {
    /** A whole number counts as its digits. */
    @Nullable
    String text(String name) {
        Object value = values.get(name);
        if (value instanceof Number number && number.doubleValue() == Math.rint(number.doubleValue())) {
            return Long.toString(number.longValue());
        }
        if (value != null && !(value instanceof String)) {
            throw new CommandFailure("\"" + name + "\" must be a string.");
        }
        return (String) value;
    }

    List<String> texts(String name) {
        Object value = values.get(name);
        if (value == null) {
            return List.of();
        }
        if (value instanceof List<?> list && list.stream().allMatch(String.class::isInstance)) {
            return list.stream().map(String.class::cast).toList();
        }
        throw new CommandFailure("\"" + name + "\" must be a list of strings.");
    }

    /** Every flag is on unless it is set to false. */
    boolean isOn(String name) {
        return !Boolean.FALSE.equals(values.get(name));
    }
}
