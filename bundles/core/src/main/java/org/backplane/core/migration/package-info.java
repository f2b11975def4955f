/**
 * Live migration: the link between two platforms, the copying of memory, and the hand-over.
 * It changes a machine only through its custody, and trusts nothing that it reads from the link.
 */
@NullMarked
package org.backplane.core.migration;

import org.jspecify.annotations.NullMarked;
