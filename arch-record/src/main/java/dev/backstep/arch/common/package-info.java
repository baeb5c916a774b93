/** What several architectures have in common. */
@NullMarked
package dev.backstep.arch.common;

import org.jspecify.annotations.NullMarked;
