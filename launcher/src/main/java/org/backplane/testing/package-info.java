/**
 * Real guests in tests: start a platform, boot a machine, wait for a line, run a command.
 * It depends on no test framework.
 */
@NullMarked
package org.backplane.testing;

import org.jspecify.annotations.NullMarked;
