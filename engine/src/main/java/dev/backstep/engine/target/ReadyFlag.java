package dev.backstep.engine.target;

/** A target's side of its async event handler. Any thread may use it. */
public interface ReadyFlag {
    void mark();

    void clear();
}
