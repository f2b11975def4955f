/**
 * The commands of the backplane program, with their messages, log file and exit statuses.
 * Only this package may end the process or touch its standard streams.
 */
@NullMarked
package org.backplane.launcher.cli;

import org.jspecify.annotations.NullMarked;
