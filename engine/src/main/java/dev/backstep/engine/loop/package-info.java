/** The event loop, on whose thread targets report and front ends act. */
@NullMarked
package dev.backstep.engine.loop;

import org.jspecify.annotations.NullMarked;
