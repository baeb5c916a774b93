package dev.backstep.arch.recipe;

/**
 * One line of a recipe. Its value is named by its index there. {@code a}, {@code b} and {@code c} are the indexes of
 * earlier steps, or {@link #NONE}; {@link Op} says what each field means.
 */
public record Step(Op op, int size, int a, int b, int c, long k) {
    public static final int NONE = -1;
}
