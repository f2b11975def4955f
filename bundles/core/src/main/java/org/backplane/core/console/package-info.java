/**
 * The buffers between a machine's standard streams and the people who watch them.
 * It takes no section and calls no bundle.
 */
@NullMarked
package org.backplane.core.console;

import org.jspecify.annotations.NullMarked;
