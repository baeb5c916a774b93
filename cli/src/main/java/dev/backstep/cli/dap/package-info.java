/** The Debug Adapter Protocol, for editors. */
@NullMarked
package dev.backstep.cli.dap;

import org.jspecify.annotations.NullMarked;
