package dev.backstep.cli.hunt;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Every {@code count}th seed. Some CI systems number their jobs from 0 and some from 1, so 0 is the same as the last. */
record Shard(int index, int count) {
    static final Shard WHOLE = new Shard(1, 1);

    /** The seed of a run, counted from 0. */
    long seed(long first, long run) {
        return first + Math.floorMod(index - 1, count) + run * count;
    }

    static final class Converter implements ITypeConverter<Shard> {
        @Override
        public Shard convert(String text) {
            Matcher parts = Pattern.compile("([0-9]{1,6})/([0-9]{1,6})").matcher(text);
            Shard shard = parts.matches()
                    ? new Shard(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)))
                    : null;
            if (shard == null || shard.count == 0 || shard.index > shard.count) {
                throw new TypeConversionException(
                        "'" + text + "' is not a shard: write K/N with K at most N, as in 2/8");
            }
            return shard;
        }
    }
}
