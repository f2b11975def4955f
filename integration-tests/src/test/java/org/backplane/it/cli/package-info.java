/**
 * The program as a user runs it: in processes of its own, on pipes and on a pseudo-terminal.
 * These tests see only what a user sees.
 */
@NullMarked
package org.backplane.it.cli;

import org.jspecify.annotations.NullMarked;
