/** The processes, threads and mappings at any position, from a journal's lasting events. */
@NullMarked
package dev.backstep.btrace.timeline;

import org.jspecify.annotations.NullMarked;
