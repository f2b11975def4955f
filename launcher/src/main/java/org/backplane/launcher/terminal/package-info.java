/**
 * Connects a user's keyboard and screen to a guest's console or to the shell.
 * Only Prompt uses JLine, so a run that never shows the shell never loads it.
 */
@NullMarked
package org.backplane.launcher.terminal;

import org.jspecify.annotations.NullMarked;
