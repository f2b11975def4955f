/**
 * The vm: and pdm: commands of Gogo, and the sessions in which users run them.
 * It reaches machines only through the public API, and touches no terminal.
 */
@NullMarked
package org.backplane.frontends.shell;

import org.jspecify.annotations.NullMarked;
