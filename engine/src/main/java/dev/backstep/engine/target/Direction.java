package dev.backstep.engine.target;

/** Which way to move through time. */
public enum Direction {
    FORWARD,
    BACKWARD
}
