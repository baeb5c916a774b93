/** Explains how a recorded run failed, as text, Markdown, JSON or one HTML page. */
@NullMarked
package dev.backstep.cli.report;

import org.jspecify.annotations.NullMarked;
