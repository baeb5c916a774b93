/** Flat tables for what the recorder has millions of: as objects, those would cost more to collect than to make. */
@NullMarked
package dev.backstep.recorder.table;

import org.jspecify.annotations.NullMarked;
