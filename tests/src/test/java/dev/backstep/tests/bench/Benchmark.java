package dev.backstep.tests.bench;

/**
 * A group of figures. {@link Benchmarks} finds each class of this package whose name ends in {@code Bench}, and names
 * it by the rest: {@code StartUpBench} is {@code start-up}.
 */
interface Benchmark {
    void run(Figures figures) throws Exception;
}
